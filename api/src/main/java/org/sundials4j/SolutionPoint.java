package org.sundials4j;

import java.io.Serializable;
import java.util.List;

/**
 * Everything that was integrated, at one time. Immutable. Asking for something that was not
 * computed raises {@link IllegalArgumentException}.
 */
public interface SolutionPoint extends Serializable {
  /** Returns t. */
  double time();

  /** Returns y. */
  double[] state();

  /** Returns dy/dp for the parameter with this index in the problem. */
  double[] sensitivity(int parameter);

  /** Returns d ln y / d ln p, which is not finite in components where y is zero. */
  double[] normalizedSensitivity(int parameter);

  /** Returns dy/dy0 for this component of the initial state. */
  double[] initialStateSensitivity(int component);

  /** Returns the quadratures, an empty array if there are none. */
  double[] quadrature();

  /** Returns the derivatives of the quadratures with respect to a parameter. */
  double[] quadratureSensitivity(int parameter);

  /**
   * Returns the derivatives of the quadratures with respect to a component of the initial state.
   */
  double[] quadratureInitialStateSensitivity(int component);

  /** Returns each vector held, with its name and the tolerance that it was computed to. */
  List<Quantity> quantities();

  /** One vector of a {@link SolutionPoint}, for code that treats them all alike. */
  interface Quantity {
    /** Returns a name such as {@code y}, {@code dy/dp[2]}, {@code dy/dy0[1]} or {@code q}. */
    String name();

    /** Returns the components. */
    double[] values();

    /** Returns the local error allowed in one component, were it of the given magnitude. */
    double tolerance(int component, double magnitude);
  }
}
