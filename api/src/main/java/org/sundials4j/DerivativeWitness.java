package org.sundials4j;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Checks claimed derivatives against differences of plain solves.
 *
 * <p>The screening moves the variables of strong effect all at once, and then those of weak effect,
 * so it takes four solves however many there are. Each moves by a random amount, so that errors do
 * not cancel, and the further the less effect it is claimed to have, so that small derivatives are
 * not drowned. If the change is not the one claimed, bisection finds a variable, which is then
 * examined from both sides and at two increments.
 */
final class DerivativeWitness {
  /** So many variables are examined singly before the rest is left undecided. */
  private static final int MOST_SUSPECTS = 4;

  /** The error, in tolerances, of a difference of plain solves. */
  private static final double NOISE = 30;

  /** A move should change some entry by this many times the noise. */
  private static final double AUDIBLE = 100;

  /** Variables of less effect are moved apart from the others. */
  private static final double WEAK = 0.03;

  /** A derivative may be off by this many tolerances over the scale of its variable. */
  private static final double FLOOR = 3;

  /** A discrepancy must be this many times the spread of the differences. */
  private static final double MARGIN = 5;

  /** Relative to a variable's scale. Below it, rounding in f may swallow the increment. */
  private static final double SMALLEST_INCREMENT = 1e-9;

  private static final double LONGEST_INCREMENT = 0.1;

  /** A derivative that is claimed far too small gets an increment that is far too long. */
  private static final double[] SHORTENINGS = {1, 1 / 30.0, 1e-3};

  /** Differences that spread by more than this share are not yet a derivative. */
  private static final double CONVERGED = 0.03;

  private static final double OTHER_INCREMENT = 0.37;

  private final Experiment experiment;
  private final Entries entries;
  private final Variables variables;
  private final IntFunction<double[]> unmoved;

  /** 1 for an entry whose value is confirmed, and NaN for one whose derivatives are thus moot. */
  private final double[] usable;

  private final double[] effects;
  private final double[] increments;

  DerivativeWitness(Experiment experiment, IntFunction<double[]> unmoved) {
    this.experiment = experiment;
    this.unmoved = unmoved;
    entries = experiment.entries();
    variables = experiment.variables();
    double[] claim = experiment.claim().values();
    double[] base = unmoved.apply(0);
    usable =
        entries.map(
            i -> Math.abs(claim[i] - base[i]) <= entries.allowed(i, base[i]) ? 1 : Double.NaN);
    effects = IntStream.range(0, variables.count()).mapToDouble(this::effect).toArray();
    SplittableRandom random = new SplittableRandom(1);
    increments =
        IntStream.range(0, variables.count()).mapToDouble(j -> increment(j, random)).toArray();
  }

  Testimony testify() {
    if (Double.isNaN(entries.largest(i -> usable[i]))) {
      return Testimony.undecided("the derivatives");
    }
    Map<Boolean, List<Integer>> byStrength =
        IntStream.range(0, variables.count())
            .boxed()
            .collect(Collectors.partitioningBy(j -> effects[j] > WEAK));
    Testimony testimony = Testimony.CONFIRMED;
    for (boolean strong : new boolean[] {true, false}) {
      testimony =
          testimony.contradicts()
              ? testimony
              : testimony.or(testify(byStrength.getOrDefault(strong, List.of())));
    }
    return testimony;
  }

  private Testimony testify(List<Integer> group) {
    List<Integer> open = new ArrayList<>(group);
    Testimony testimony = Testimony.CONFIRMED;
    for (int round = 0; round < MOST_SUSPECTS; round++) {
      OptionalInt suspect = suspectAmong(open);
      if (suspect.isEmpty()) {
        return testimony;
      }
      testimony = testimony.or(examine(suspect.getAsInt()));
      if (testimony.contradicts()) {
        return testimony;
      }
      open.remove(Integer.valueOf(suspect.getAsInt()));
    }
    return open.isEmpty() ? testimony : testimony.or(Testimony.undecided("all the derivatives"));
  }

  /** Returns the largest relative change of an entry that is claimed for one of the variable. */
  private double effect(int variable) {
    double[] slopes = claimed(variable);
    return variables.scale(variable)
        * entries.precision()
        * entries.largest(i -> Math.abs(slopes[i]) / entries.tolerance(i));
  }

  /** A relative increment whose truncation error is still well within the share. */
  private double reach() {
    return Math.sqrt(entries.share()) / 4;
  }

  /**
   * Returns the reach, shortened until no entry changes by over a tenth of it, or lengthened until
   * the change stands out of the noise.
   */
  private double increment(int variable, SplittableRandom random) {
    double effect = effects[variable];
    double scale = variables.scale(variable);
    double audible = AUDIBLE * NOISE * entries.precision() * experiment.tightening(0);
    double relative =
        effect > 0.1
            ? reach() * 0.1 / effect
            : Math.max(
                reach(),
                effect * LONGEST_INCREMENT > audible ? audible / effect : LONGEST_INCREMENT);
    double length = scale * Math.max(relative, SMALLEST_INCREMENT) * random.nextDouble(0.5, 1);
    double value = variables.value(variable);
    // A variable that is small for its scale moves away from zero, and so keeps its sign.
    boolean up = 10 * length < Math.abs(value) ? random.nextBoolean() : value >= 0;
    return up ? length : -length;
  }

  private OptionalInt suspectAmong(List<Integer> all) {
    List<Integer> group = all;
    if (group.isEmpty() || mismatch(group) <= 1) {
      return OptionalInt.empty();
    }
    while (group.size() > 1) {
      List<Integer> lower = group.subList(0, group.size() / 2);
      List<Integer> upper = group.subList(group.size() / 2, group.size());
      double inLower = mismatch(lower);
      double inUpper = mismatch(upper);
      if (Math.max(inLower, inUpper) <= 1) {
        return OptionalInt.empty();
      }
      group = inLower >= inUpper ? lower : upper;
    }
    return OptionalInt.of(group.get(0));
  }

  /**
   * Moves a group of variables, and returns how far the change is from the one claimed, in units of
   * what needs no explanation. It is infinite if the solves fail.
   */
  private double mismatch(List<Integer> group) {
    double[] move = new double[variables.count()];
    double[] change = entries.map(i -> 0);
    double[] largestTerm = entries.map(i -> 0);
    double longest = 0;
    for (int j : group) {
      move[j] = increments[j];
      longest = Math.max(longest, Math.abs(move[j]) / variables.scale(j));
      double[] slopes = claimed(j);
      for (int i = 0; i < slopes.length; i++) {
        change[i] += move[j] * slopes[i];
        largestTerm[i] = Math.max(largestTerm[i], Math.abs(move[j] * slopes[i]));
      }
    }
    double relative = longest;
    Secant secant = secant(move, 0);
    double mismatch =
        entries.largest(
            i -> {
              double bend = secant.bend(i);
              double truncation = Math.max(reach(), relative) * bend;
              return Math.abs(secant.change(i) - change[i])
                  / (allowed(i, largestTerm[i], bend, relative) + noiseFloor(i, 0) + truncation);
            });
    return Double.isNaN(mismatch) ? Double.POSITIVE_INFINITY : mismatch;
  }

  private Testimony examine(int variable) {
    double[] claim = claimed(variable);
    for (double shortening : SHORTENINGS) {
      double h = shortening * increments[variable];
      double relative = Math.abs(h) / variables.scale(variable);
      if (relative < SMALLEST_INCREMENT / 2) {
        break;
      }
      Estimate estimate = estimate(variable, h);
      double[] slope = estimate.slope;
      double[] allowed =
          entries.map(
              i -> allowed(i, slope[i] * h, estimate.bend[i] / shortening, relative) / Math.abs(h));
      double[] miss = entries.map(i -> Math.abs(claim[i] - slope[i]) / allowed[i]);
      if (entries.largest(i -> miss[i]) <= 1) {
        return Testimony.CONFIRMED;
      }
      // Among many entries, a few differences agree by chance. So the row's noise counts.
      double[] inRow =
          entries.largestInRow(i -> usable[i] * estimate.noise[i] / entries.tolerance(i), false);
      double[] noise = entries.map(i -> inRow[i] * entries.tolerance(i) / allowed[i]);
      double[] reference =
          entries.map(
              i ->
                  estimate.isConverged(i) && miss[i] > 1 + MARGIN * noise[i]
                      ? slope[i]
                      : Double.NaN);
      Discrepancy found =
          Discrepancy.inDerivatives(
              experiment, variable, reference, entries.map(i -> allowed[i] * (1 + noise[i])));
      if (found.exists()) {
        return found.diagnose();
      }
    }
    return Testimony.undecided("the derivatives by " + variables.name(variable));
  }

  /**
   * The derivatives by one variable.
   *
   * @param noise the spread of several differences, plus the floor that their tolerances set
   */
  @SuppressWarnings("ArrayRecordComponent") // Never changed or compared.
  private record Estimate(double[] slope, double[] bend, double[] noise, double[] floor) {
    boolean isConverged(int entry) {
      return noise[entry] <= CONVERGED * Math.abs(slope[entry]) + NOISE * floor[entry];
    }
  }

  /**
   * Takes a difference to each side, which differ at a kink, and one with a shorter increment and
   * tighter tolerances. If only one side can be solved, it stands for both.
   */
  private Estimate estimate(int variable, double increment) {
    Secant ahead = secant(variables.move(variable, increment), 1);
    Secant behind = secant(variables.move(variable, -increment), 1);
    boolean aheadSolved = isSolved(ahead);
    boolean twoSided = aheadSolved && isSolved(behind);
    Secant coarse = aheadSolved ? ahead : behind;
    double h = aheadSolved ? increment : -increment;
    Secant fine = secant(variables.move(variable, OTHER_INCREMENT * h), 2);
    double[] slope = entries.map(i -> fine.change(i) / (OTHER_INCREMENT * h));
    double[] floor = entries.map(i -> noiseFloor(i, 2) / Math.abs(OTHER_INCREMENT * h));
    double[] noise =
        entries.map(
            i ->
                floor[i]
                    + Math.max(
                        Math.abs(coarse.change(i) / h - slope[i]),
                        twoSided ? Math.abs(behind.change(i) / -h - slope[i]) : 0));
    return new Estimate(slope, entries.map(coarse::bend), noise, floor);
  }

  /**
   * Returns the error that is not held against a claimed change: a share of it, the tolerance of a
   * sensitivity, and a backward error, as if the derivative had been taken at variables that are
   * off by the expected gap. The last is all that is left at a stationary point.
   *
   * @param relative the move, relative to the scales of the variables
   */
  private double allowed(int entry, double change, double bend, double relative) {
    return entries.share() * Math.abs(change)
        + FLOOR * entries.tolerance(entry) * relative
        + CrossValidation.EXPECTED_GAP * entries.precision() * bend / Math.max(reach(), relative);
  }

  private double noiseFloor(int entry, int level) {
    return NOISE * entries.tolerance(entry) * experiment.tightening(level);
  }

  private double[] claimed(int variable) {
    double[] slopes = experiment.claim().derivatives(variable);
    return entries.map(i -> usable[i] * slopes[i]);
  }

  private boolean isSolved(Secant secant) {
    return !Double.isNaN(entries.largest(secant::bend));
  }

  private Secant secant(double[] move, int level) {
    return Secant.oneSided(
        v -> Experiment.attempt(() -> experiment.solvePlain(v, level)).orElseGet(entries::unknown),
        unmoved.apply(level),
        move);
  }
}
