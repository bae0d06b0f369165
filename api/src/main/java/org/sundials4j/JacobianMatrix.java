package org.sundials4j;

/**
 * A square matrix for a callback to fill. Indices start at 0. A nonzero value outside the problem's
 * {@link Structure} raises {@link IllegalArgumentException}.
 */
public interface JacobianMatrix {
  /** Sets the derivative of equation {@code row} with respect to unknown {@code column}. */
  void set(int row, int column, double value);

  /** Adds to the derivative of equation {@code row} with respect to unknown {@code column}. */
  void add(int row, int column, double value);
}
