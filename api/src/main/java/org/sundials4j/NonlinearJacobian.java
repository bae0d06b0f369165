package org.sundials4j;

import java.io.Serializable;

/** The matrix ∂F/∂u of a {@link NonlinearFunction}. */
@FunctionalInterface
public interface NonlinearJacobian extends Serializable {
  /** Writes the nonzero entries at (u, p) into {@code jacobian}, which arrives zero. */
  void evaluate(double[] u, double[] p, JacobianMatrix jacobian);
}
