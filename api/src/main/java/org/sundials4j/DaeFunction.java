package org.sundials4j;

import java.io.Serializable;

/** The residual of the differential-algebraic system F(t, y, y', p) = 0. */
@FunctionalInterface
public interface DaeFunction extends Serializable {
  /**
   * Writes F into {@code residual}, which arrives filled with zeros, and changes nothing else. A
   * NaN, an infinity or a {@link RecoverableException} makes the solver try a smaller step.
   */
  void evaluate(double t, double[] y, double[] yp, double[] p, double[] residual);
}
