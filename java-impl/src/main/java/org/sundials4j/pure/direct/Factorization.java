package org.sundials4j.pure.direct;

import org.sundials4j.model.MatrixLayout;

/** The LU factors of a I + b J, for matrices J of one layout. */
public interface Factorization {
  static Factorization of(MatrixLayout layout) {
    if (layout instanceof MatrixLayout.Band band) {
      return new BandLu(band);
    }
    if (layout instanceof MatrixLayout.Sparse sparse) {
      return new SparseLu(sparse);
    }
    return new DenseLu(layout.size());
  }

  /**
   * Factors a I + b J, given the entries of J, and returns false if that is singular or not finite.
   *
   * @throws IllegalArgumentException if sparse factors fill in beyond what the heap can hold
   */
  boolean factor(double a, double b, double[] jacobian);

  /** Makes the next factorization independent of those before it. */
  default void forget() {}

  /** Overwrites a right-hand side with the solution. */
  void solve(double[] x);

  /** Returns about how many bytes are held. */
  long bytes();
}
