package org.sundials4j;

import java.io.Serializable;

/** The right-hand side of y' = f(t, y, p), or the integrand of a set of quadratures. */
@FunctionalInterface
public interface OdeFunction extends Serializable {
  /**
   * Writes f(t, y, p) into {@code ydot}, which arrives filled with zeros, and changes nothing else.
   * A NaN, an infinity or a {@link RecoverableException} makes the solver try a smaller step.
   */
  void evaluate(double t, double[] y, double[] p, double[] ydot);
}
