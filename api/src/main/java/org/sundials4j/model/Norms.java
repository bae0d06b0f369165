package org.sundials4j.model;

import org.sundials4j.VectorSpace;

/** Turns one process's sum of squares into the root-mean-square norm of the whole vector. */
public final class Norms {
  private final VectorSpace space;
  private final int localSize;
  private final long globalSize;
  private final double reciprocalSize;

  Norms(VectorSpace space, int localSize) {
    this.space = space;
    this.localSize = localSize;
    globalSize = space.globalSize(localSize);
    reciprocalSize = 1.0 / globalSize;
  }

  public VectorSpace space() {
    return space;
  }

  public long globalSize() {
    return globalSize;
  }

  /** Returns whether other processes hold some of the unknowns. It is a collective call. */
  public boolean isDistributed() {
    return space.max(globalSize == localSize ? 0 : 1) > 0;
  }

  public double rootMeanSquare(double localSumOfSquares) {
    return Math.sqrt(space.sum(localSumOfSquares) * reciprocalSize);
  }

  double rootMeanSquare(double[] v, double[] weights) {
    return rootMeanSquare(sumOfSquares(v, weights));
  }

  /** Returns the weighted Euclidean norm of the whole vector. */
  public double euclidean(double[] v, double[] weights) {
    return Math.sqrt(space.sum(sumOfSquares(v, weights)));
  }

  private static double sumOfSquares(double[] v, double[] weights) {
    double sum = 0;
    for (int i = 0; i < v.length; i++) {
      sum += (v[i] * weights[i]) * (v[i] * weights[i]);
    }
    return sum;
  }
}
