package org.sundials4j;

import java.io.Serializable;

/** The product of the Newton matrix of a {@link DaeFunction} with a vector. */
@FunctionalInterface
public interface DaeJacobianProduct extends Serializable {
  /** Writes (∂F/∂y + α ∂F/∂y') v into {@code product}, which arrives filled with zeros. */
  void evaluate(
      double t, double[] y, double[] yp, double[] p, double alpha, double[] v, double[] product);
}
