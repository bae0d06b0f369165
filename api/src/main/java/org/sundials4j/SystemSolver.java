package org.sundials4j;

import java.io.Serializable;

/**
 * A user's solver for systems with the Newton matrix: exact as a {@link LinearSolver#custom linear
 * solver}, approximate as a {@link Preconditioner#custom preconditioner}. Either phase may throw
 * {@link RecoverableException}, for instance when the matrix is singular.
 */
@FunctionalInterface
public interface SystemSolver {
  /** Makes one solver for each integrator, so that options can be shared between threads. */
  @FunctionalInterface
  interface Factory extends Serializable {
    /** Returns a new solver. */
    SystemSolver create();
  }

  /**
   * Prepares for a series of solves, typically by factoring.
   *
   * @param refreshJacobian whether Jacobian data must be evaluated anew; if not, only γ has changed
   *     and data saved by an earlier call will do
   */
  default void setUp(NewtonMatrix matrix, boolean refreshJacobian) {}

  /** Overwrites {@code vector}, which holds b, with the solution x of M x = b. */
  void solve(NewtonMatrix matrix, double[] vector);
}
