package org.sundials4j;

/**
 * An implementation of the solvers, from {@link Sundials#backend()}. Thread-safe.
 *
 * <p>A result is right or the call throws: {@link IllegalArgumentException} for bad input, {@link
 * SolverException} for a failed solve, or the very exception that a callback threw.
 */
public interface Backend {
  /** Returns {@code "native"}, {@code "java"} or {@code "cross-check"}. */
  String name();

  /**
   * Integrates a problem and returns its solution at the given times. They must move away from the
   * initial time in one direction, and may include it and repeat. No callback is evaluated beyond
   * the last one.
   */
  Trajectory solve(OdeProblem problem, IntegratorOptions options, double... times);

  /** Returns an integrator at the problem's initial time. Close it after use. */
  Integrator integrator(OdeProblem problem, IntegratorOptions options);

  /** The service through which {@link Sundials} finds backends. Not for use by applications. */
  interface Provider {
    /** Returns the name of the backend. */
    String name();

    /**
     * Returns the backend.
     *
     * @throws IllegalStateException with the cause, if it cannot run here
     */
    Backend load();

    /** Returns whether the backend, once loaded, can solve this problem with these options. */
    default boolean supports(OdeProblem problem, IntegratorOptions options) {
      return true;
    }
  }
}
