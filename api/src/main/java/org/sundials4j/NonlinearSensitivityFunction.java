package org.sundials4j;

import java.io.Serializable;

/** The derivative of a {@link NonlinearFunction} along a direction in unknowns and parameters. */
@FunctionalInterface
public interface NonlinearSensitivityFunction extends Serializable {
  /** Writes (∂F/∂u) du + (∂F/∂p) dp into {@code df}, which arrives filled with zeros. */
  void evaluate(double[] u, double[] p, double[] du, double[] dp, double[] df);
}
