package org.sundials4j;

import java.io.Serializable;

/** The product of ∂f/∂y with a vector, for the Krylov solvers. */
@FunctionalInterface
public interface OdeJacobianProduct extends Serializable {
  /** Writes (∂f/∂y) v into {@code product}, which arrives filled with zeros. */
  void evaluate(double t, double[] y, double[] p, double[] v, double[] product);
}
