package org.sundials4j;

import java.io.Serializable;

/** An initial state that depends on the parameters. */
@FunctionalInterface
public interface InitialStateFunction extends Serializable {
  /** Writes y(t0) into {@code y}, which arrives filled with zeros. */
  void evaluate(double[] p, double[] y);

  /** The derivative of an {@link InitialStateFunction} along a direction in the parameters. */
  @FunctionalInterface
  interface Derivative extends Serializable {
    /** Writes (∂y(t0)/∂p) dp into {@code dy}, which arrives filled with zeros. */
    void evaluate(double[] p, double[] dp, double[] dy);
  }
}
