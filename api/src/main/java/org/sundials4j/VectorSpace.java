package org.sundials4j;

import java.io.Serializable;

/**
 * Where the unknowns are held, and who works on them. Each process holds its part as a {@code
 * double[]}; every norm, dot product and global decision of a solver goes through the reductions
 * here. Implement {@link #rank}, {@link #sum} and {@link #max} to solve over a transport of your
 * own.
 *
 * <p>The reductions are collective: all processes make the same calls in the same order, and each
 * must get the same bits back.
 */
public interface VectorSpace extends Serializable {
  /** Returns the space in which one thread of one process does everything. */
  static VectorSpace serial() {
    return SerialSpace.INSTANCE;
  }

  /** Returns the number of this process, from 0. The parts of a vector follow in this order. */
  int rank();

  /** Returns the sum of {@code local} over all processes. */
  double sum(double local);

  /** Returns the largest {@code local} of all processes, or NaN if one is. */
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

  /**
   * Returns the largest {@code status} of all processes. Solvers call this after every callback,
   * and after other work that can fail on one process alone.
   *
   * @param completed false if the callback threw here, and so may have left out messages that other
   *     processes wait for in theirs. A space that carries such messages makes those calls throw
   *     {@link RecoverableException}, and drops what is under way.
   */
  default int endCallback(int status, boolean completed) {
    return (int) max(status);
  }
}
