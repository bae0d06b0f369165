package org.sundials4j;

import java.util.Comparator;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.sundials4j.CrossValidation.Verdict;
import org.sundials4j.Experiment.Reading;
import org.sundials4j.Experiment.Remedy;

/**
 * Entries in which plain solves contradict a result, and the search for the cause.
 *
 * <p>Local errors that add up, or that the problem amplifies, are nobody's fault. They follow the
 * tolerances. So a discrepancy is a fault only if it stays the same at other tolerances, or if it
 * is gross and a remedy removes it at the same tolerances.
 */
final class Discrepancy {
  private static final double TIGHTER = 0.01;
  private static final double LOOSER = 10;

  /** Two errors are the same if they differ by this share. */
  private static final double SAME = 0.03;

  /** A remedy cures a lasting error if it leaves no more than this share. */
  private static final double CURED = 0.3;

  /** This share of an error is as good as none. */
  private static final double TRACE = 0.003;

  private final Experiment experiment;
  private final Entries entries;
  private final OptionalInt variable;
  private final double[] reference;
  private final double[] allowed;
  private final double[] claim;
  private final double error;
  private final StringBuilder doubts = new StringBuilder();

  private Discrepancy(
      Experiment experiment, OptionalInt variable, double[] reference, double[] allowed) {
    this.experiment = experiment;
    this.variable = variable;
    this.reference = reference;
    entries = experiment.entries();
    this.allowed = entries.map(i -> Double.isNaN(reference[i]) ? Double.NaN : allowed[i]);
    claim = read(experiment.claim());
    error = distance(claim, reference);
  }

  /** The reference is NaN in the entries that are not in dispute. */
  static Discrepancy inValues(Experiment experiment, double[] reference, double[] allowed) {
    return new Discrepancy(experiment, OptionalInt.empty(), reference, allowed);
  }

  static Discrepancy inDerivatives(
      Experiment experiment, int variable, double[] reference, double[] allowed) {
    return new Discrepancy(experiment, OptionalInt.of(variable), reference, allowed);
  }

  boolean exists() {
    return !Double.isNaN(error);
  }

  Testimony diagnose() {
    double[] tighter = rerun(() -> experiment.solveAgain(TIGHTER));
    boolean stays = stays(tighter);
    // At loose tolerances, shorter steps cure whatever the problem amplifies.
    boolean gross =
        Entries.GROSS * entries.share() < 0.5
            && error * CrossValidation.EXPECTED_GAP > entries.grossError();
    double cured = stays ? Math.max(1, CURED * error) : 1;
    Optional<String> cure = stays || gross ? cure(cured) : Optional.empty();
    Gap gap = gap();
    if (!stays && cure.isEmpty()) {
      return new Testimony(
          error > Entries.GROSS ? Verdict.SENSITIVE_PROBLEM : Verdict.AGREE,
          gap,
          gap.asInaccuracy("The tolerances leave"));
    }
    String suspect = cure.orElseGet(() -> otherSuspect(distance(tighter, reference) <= cured));
    return new Testimony(
        variable.isPresent() ? Verdict.WRONG_DERIVATIVE : Verdict.WRONG_SOLUTION,
        gap,
        (variable.isPresent() ? "Differences of plain solves" : "Runs on other steps")
            + " contradict "
            + gap.component()
            + ". The suspect is "
            + suspect
            + "."
            + doubts);
  }

  /** Returns whether the error is the same at two tolerances. */
  private boolean stays(double[] tighter) {
    if (distance(tighter, claim) <= SAME * error) {
      return true;
    }
    double left = distance(tighter, reference);
    if (left > Math.max(1, CURED * error)
        && distance(rerun(() -> experiment.solveAgain(TIGHTER / LOOSER)), tighter) <= SAME * left) {
      return true;
    }
    // Looser tolerances may change no step, so they say nothing of an error near the tolerance.
    return error > LOOSER
        && distance(rerun(() -> experiment.solveAgain(LOOSER)), claim) <= TRACE * error;
  }

  /** Returns the diagnosis of the first remedy that leaves no more than this error. */
  private Optional<String> cure(double cured) {
    for (Remedy remedy : experiment.remedies(variable.isPresent())) {
      double left = distance(rerun(remedy.rerun()), reference);
      if (left <= cured) {
        return Optional.of(remedy.diagnosis());
      }
      if (Double.isNaN(left)) {
        doubts.append(remedy.doubt());
      }
    }
    return Optional.empty();
  }

  private String otherSuspect(boolean curedByTightening) {
    return curedByTightening
        ? "the step control: tolerances 100 times tighter cure it"
        : experiment.lastSuspect(variable.isPresent());
  }

  private double[] read(Reading reading) {
    return variable.isPresent() ? reading.derivatives(variable.getAsInt()) : reading.values();
  }

  private double[] rerun(Supplier<Reading> solve) {
    return Experiment.attempt(() -> read(solve.get())).orElseGet(entries::unknown);
  }

  /** Returns the largest difference in the entries in dispute, in units of what is allowed. */
  private double distance(double[] a, double[] b) {
    return entries.largest(i -> Math.abs(a[i] - b[i]) / allowed[i]);
  }

  /** Returns the worst entry that this process holds. */
  private Gap gap() {
    double scale = variable.isPresent() ? experiment.variables().scale(variable.getAsInt()) : 1;
    return IntStream.range(0, claim.length)
        .filter(i -> !Double.isNaN(reference[i]))
        .mapToObj(
            i ->
                new Gap(
                    "",
                    name(i),
                    entries.time(i),
                    claim[i],
                    reference[i],
                    Math.abs(claim[i] - reference[i]) * scale / entries.tolerance(i)))
        .max(Comparator.comparingDouble(Gap::size))
        .orElse(new Gap("", "a part that another process holds", Double.NaN, 0, 0, 0));
  }

  private String name(int entry) {
    String name = entries.name(entry);
    if (variable.isEmpty()) {
      return name;
    }
    return (name.contains(" ") ? "d(" + name + ")/d" : "d" + name + "/d")
        + experiment.variables().name(variable.getAsInt());
  }
}
