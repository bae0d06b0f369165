package org.sundials4j;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * A result as the {@link Witness} sees it: a vector of {@link Entries} that depends on some {@link
 * Variables}, and ways to compute it again. Throughout, NaN stands for an entry of which nothing is
 * known.
 */
interface Experiment {
  /** How many levels of accuracy a plain solve has. */
  int LEVELS = 3;

  /** What one solve claims. */
  interface Reading {
    double[] values();

    double[] derivatives(int variable);
  }

  /**
   * A change to the call.
   *
   * @param diagnosis the suspect, if the change cures a discrepancy
   * @param doubt a sentence for when the changed call fails, or none
   */
  record Remedy(String diagnosis, String doubt, Supplier<Reading> rerun) {
    Remedy(String diagnosis, Supplier<Reading> rerun) {
      this(diagnosis, "", rerun);
    }
  }

  Entries entries();

  Variables variables();

  /** Returns the result under examination. */
  Reading claim();

  /**
   * Returns the entries from a solve that uses no derivative, supplied or computed.
   *
   * @param move what is added to each variable
   * @param level from 0; each takes other steps than the one before, at tighter tolerances
   */
  double[] solvePlain(double[] move, int level);

  /** Returns what the tolerances are multiplied by at a level. */
  double tightening(int level);

  /** Repeats the call with its tolerances multiplied by a factor. */
  Reading solveAgain(double toleranceFactor);

  /** Returns the changes that may cure a wrong value or derivative, the most specific first. */
  List<Remedy> remedies(boolean ofDerivative);

  /** Returns what is left to suspect when no remedy helps. */
  String lastSuspect(boolean ofDerivative);

  /**
   * Runs a solve that the caller did not ask for. It may fail in any way, since it passes values to
   * the callbacks that they were not written for.
   */
  static <T> Optional<T> attempt(Supplier<T> solve) {
    try {
      return Optional.of(solve.get());
    } catch (Exception | AssertionError e) {
      if (e instanceof SolverException failure) {
        Comparison.unlessRequested(failure);
      }
      Sundials.LOGGER.log(System.Logger.Level.DEBUG, "Judging without a run that failed", e);
      return Optional.empty();
    }
  }
}
