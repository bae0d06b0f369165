package org.sundials4j;

import java.io.Serializable;

/** The derivative of an {@link OdeFunction} along a direction in state and parameters. */
@FunctionalInterface
public interface OdeSensitivityFunction extends Serializable {
  /**
   * Writes (∂f/∂y) dy + (∂f/∂p) dp into {@code df}, which arrives filled with zeros. For the
   * sensitivity to parameter j, {@code dy} is that sensitivity and {@code dp} is the j-th unit
   * vector; for a sensitivity to an initial value, {@code dp} is zero.
   */
  void evaluate(double t, double[] y, double[] p, double[] dy, double[] dp, double[] df);
}
