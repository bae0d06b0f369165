package org.sundials4j;

import java.util.function.Supplier;

/**
 * Checks a result against plain solves of f, which pass through none of the code for derivatives
 * and take other steps. So it sees what both backends get wrong alike.
 *
 * <p>Each check begins with a cheap screening, and only a result that fails it is examined further.
 * Nothing is held against a result unless several plain solves agree with each other far better
 * than with it.
 */
final class Witness {
  /** Two plain solves settle an entry if they differ by this share of the error allowed in it... */
  private static final double SETTLED = 0.1;

  /** ...or by this share of their difference from the claim. */
  private static final double NEGLIGIBLE = 1e-3;

  private final Experiment experiment;
  private final Entries entries;
  private final double[][] unmoved = new double[Experiment.LEVELS][];

  private Witness(Experiment experiment) {
    this.experiment = experiment;
    entries = experiment.entries();
  }

  /** Checks the values of a result, and then its derivatives. */
  static Testimony ofValuesAndDerivatives(Supplier<Experiment> experiment) {
    return Experiment.attempt(
            () -> {
              Witness witness = new Witness(experiment.get());
              Testimony ofValues = witness.ofValues();
              return ofValues.contradicts() ? ofValues : ofValues.or(witness.ofDerivatives());
            })
        .orElse(Testimony.undecided("the result, since its solves fail"));
  }

  static Testimony ofDerivatives(Supplier<Experiment> experiment) {
    return Experiment.attempt(() -> new Witness(experiment.get()).ofDerivatives())
        .orElse(Testimony.undecided("the derivatives, since its solves fail"));
  }

  private Testimony ofDerivatives() {
    return experiment.variables().count() == 0
        ? Testimony.CONFIRMED
        : new DerivativeWitness(experiment, this::unmoved).testify();
  }

  private Testimony ofValues() {
    double[] claim = experiment.claim().values();
    for (int level = 0; level < Experiment.LEVELS; level++) {
      double[] fine = unmoved(level);
      double[] allowed = entries.map(i -> entries.allowed(i, fine[i]));
      double[] miss = entries.map(i -> Math.abs(claim[i] - fine[i]) / allowed[i]);
      double worst = entries.largest(i -> miss[i]);
      if (Double.isNaN(worst)) {
        break;
      }
      if (worst <= 1) {
        return Testimony.CONFIRMED;
      }
      if (level > 0) {
        double[] coarse = unmoved(level - 1);
        // Once two runs have parted, as in chaos, they meet again only by chance.
        double[] noise =
            entries.largestInRow(i -> Math.abs(fine[i] - coarse[i]) / allowed[i], true);
        double[] reference =
            entries.map(
                i ->
                    miss[i] > 1 + noise[i] && noise[i] <= SETTLED + NEGLIGIBLE * miss[i]
                        ? fine[i]
                        : Double.NaN);
        Discrepancy found = Discrepancy.inValues(experiment, reference, allowed);
        if (found.exists()) {
          return found.diagnose();
        }
      }
    }
    return Testimony.undecided("the solution, since its own runs differ or fail");
  }

  private double[] unmoved(int level) {
    if (unmoved[level] == null) {
      double[] none = new double[experiment.variables().count()];
      unmoved[level] =
          Experiment.attempt(() -> experiment.solvePlain(none, level)).orElseGet(entries::unknown);
    }
    return unmoved[level];
  }
}
