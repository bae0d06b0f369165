package org.sundials4j;

import java.io.Serializable;

/** The directional derivative of a {@link DaeFunction}. */
@FunctionalInterface
public interface DaeSensitivityFunction extends Serializable {
  /** Writes (∂F/∂y) dy + (∂F/∂y') dyp + (∂F/∂p) dp into {@code out}, which arrives zero. */
  void evaluate(
      double t,
      double[] y,
      double[] yp,
      double[] p,
      double[] dy,
      double[] dyp,
      double[] dp,
      double[] out);
}
