package org.sundials4j;

import java.io.Serializable;

/** A {@link RootFunctional} and its total derivatives at a root. Immutable. */
public interface RootGradient extends Serializable {
  /** Returns g. */
  double value();

  /** Returns dg/dp for every parameter. */
  double[] byParameters();

  /** Returns the root, whose statistics include the work for the gradient. */
  NonlinearSolution root();
}
