package org.sundials4j;

import java.io.Serializable;

/** The residual of F(u, p) = 0. */
@FunctionalInterface
public interface NonlinearFunction extends Serializable {
  /**
   * Writes F(u, p) into {@code f}, which arrives filled with zeros, and changes nothing else. A
   * NaN, an infinity or a {@link RecoverableException} makes Newton's method try a shorter step.
   */
  void evaluate(double[] u, double[] p, double[] f);
}
