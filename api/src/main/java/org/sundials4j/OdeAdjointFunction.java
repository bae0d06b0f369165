package org.sundials4j;

import java.io.Serializable;

/** The transposed derivatives of an {@link OdeFunction}, times a vector: what a gradient needs. */
@FunctionalInterface
public interface OdeAdjointFunction extends Serializable {
  /**
   * Writes (∂f/∂y)ᵀ λ into {@code byState} and (∂f/∂p)ᵀ λ into {@code byParameters}. Both arrive
   * filled with zeros.
   */
  void evaluate(
      double t, double[] y, double[] p, double[] lambda, double[] byState, double[] byParameters);
}
