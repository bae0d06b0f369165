package org.sundials4j.model;

import org.jspecify.annotations.Nullable;
import org.sundials4j.NewtonMatrix;

/**
 * A {@link Linearization} as a user's callback sees it. It copies only the arrays that are read.
 */
final class LentMatrix implements NewtonMatrix {
  private final Loans loans;
  private @Nullable Linearization point;

  LentMatrix(Loans loans) {
    this.loans = loans;
  }

  /** Shows a point, or with null ends the loan. */
  void show(@Nullable Linearization point) {
    this.point = point;
  }

  @Override
  public double time() {
    return point().time();
  }

  @Override
  public double[] state() {
    return loans.lendOnce(Input.STATE, point().state());
  }

  @Override
  public double[] parameters() {
    return point().parameters();
  }

  @Override
  public double[] functionValue() {
    return loans.lendOnce(Input.FUNCTION_VALUE, point().functionValue());
  }

  @Override
  public double[] stateDerivative() {
    return loans.lendOnce(Input.SLOPE, point().stateDerivative());
  }

  @Override
  public double[] errorWeights() {
    return loans.lendOnce(Input.WEIGHTS, point().errorWeights());
  }

  @Override
  public double gamma() {
    return point().gamma();
  }

  @Override
  public boolean isTransposed() {
    return point().isTransposed();
  }

  private Linearization point() {
    if (point == null) {
      throw new IllegalStateException(
          "a NewtonMatrix was used after the call that it was lent for");
    }
    return point;
  }
}
