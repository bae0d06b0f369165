package org.sundials4j;

import java.io.Serializable;

/** The transposed derivatives of a {@link DaeFunction}, applied to a vector λ. */
@FunctionalInterface
public interface DaeAdjointFunction extends Serializable {
  /** Writes (∂F/∂y)ᵀ λ, (∂F/∂y')ᵀ λ and (∂F/∂p)ᵀ λ into arrays that arrive filled with zeros. */
  void evaluate(
      double t,
      double[] y,
      double[] yp,
      double[] p,
      double[] lambda,
      double[] byState,
      double[] byDerivative,
      double[] byParameters);
}
