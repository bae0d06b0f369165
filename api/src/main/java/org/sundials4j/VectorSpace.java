package org.sundials4j;

import java.io.Serializable;

/**
 * How the unknowns are spread over processes. Each process holds its part as a {@code double[]};
 * every norm, dot product and global decision of a solver goes through the two reductions here.
 *
 * <p>The reductions are collective: all processes make the same calls in the same order, and each
 * must get the same bits back.
 */
public interface VectorSpace extends Serializable {
  /** Returns the space in which one process holds all unknowns. */
  static VectorSpace serial() {
    return SerialSpace.INSTANCE;
  }

  /** Returns the sum of {@code local} over all processes. */
  double sum(double local);

  /** Returns the largest {@code local} of all processes. */
  double max(double local);

  /** Replaces each of the first {@code count} values by its sum over all processes. */
  default void sumEach(double[] values, int count) {
    for (int i = 0; i < count; i++) {
      values[i] = sum(values[i]);
    }
  }

  /** Returns the length of a vector of which this process holds {@code localSize} components. */
  default long globalSize(int localSize) {
    return Math.round(sum(localSize));
  }
}
