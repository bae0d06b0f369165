package org.sundials4j;

import java.io.Serializable;

/** The matrix ∂f/∂y of an {@link OdeFunction}. */
@FunctionalInterface
public interface OdeJacobian extends Serializable {
  /** Writes the nonzero entries of ∂f/∂y at (t, y, p) into {@code jacobian}, which arrives zero. */
  void evaluate(double t, double[] y, double[] p, JacobianMatrix jacobian);
}
