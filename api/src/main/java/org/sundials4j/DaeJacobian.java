package org.sundials4j;

import java.io.Serializable;

/** The Newton matrix ∂F/∂y + α ∂F/∂y' of a {@link DaeFunction}. */
@FunctionalInterface
public interface DaeJacobian extends Serializable {
  /** Writes the nonzero entries into {@code jacobian}, which arrives zero. */
  void evaluate(
      double t, double[] y, double[] yp, double[] p, double alpha, JacobianMatrix jacobian);
}
