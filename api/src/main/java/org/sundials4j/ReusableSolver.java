package org.sundials4j;

/**
 * Solves one problem again and again from other values, in the same memory. Each result is, bit for
 * bit, that of a new solve. For many at once, see {@link Ensemble}.
 *
 * <p>Use after {@link #close}, or from two threads at once, raises {@link IllegalStateException}.
 *
 * @param <R> the result of a solve
 */
public interface ReusableSolver<R> extends AutoCloseable {
  /**
   * Solves a problem that differs from this solver's own at most in its initial time, initial state
   * and parameters, as from {@link InitialValueProblem#withParameters}.
   */
  R solve(InitialValueProblem variant);

  /** Releases the solver's memory. Closing again does nothing. */
  @Override
  void close();
}
