package org.sundials4j.model;

/** A Jacobian from one-sided differences, with one call of the function for a group of columns. */
final class DifferenceJacobian extends JacobianSource {
  /** In units of the tolerance, how far an increment may be raised to even it out. */
  private static final double MOST_RAISED = 1e5;

  private final boolean approximate;
  private final int[][] groups;
  private final double[] increments;
  private final double[] moved;
  private final double[] changed;

  DifferenceJacobian(Equations equations, MatrixLayout layout) {
    this(equations, layout, false);
  }

  /** Creates a Jacobian that, if {@code approximate}, may have entries outside its layout. */
  DifferenceJacobian(Equations equations, MatrixLayout layout, boolean approximate) {
    super(equations, layout);
    this.approximate = approximate;
    groups = layout.columnGroups();
    increments = new double[layout.size()];
    moved = new double[layout.size()];
    changed = new double[layout.size()];
  }

  @Override
  boolean fill(Linearization at) {
    equations.increments(at, increments);
    if (approximate && !Double.isNaN(at.time())) {
      evenOutIncrements(at.errorWeights());
    }
    CallGuard guard = equations.guard();
    for (int[] group : groups) {
      long refusals = guard.refusals();
      if (!difference(at, group, 1) && !difference(at, group, -1)) {
        return false;
      }
      guard.forgiveSince(refusals);
    }
    return true;
  }

  /**
   * Entries outside the layout are added to those inside, times the ratio of their increments.
   * Beside an unknown that is zero, that could make a left preconditioner huge, and hide its
   * residual.
   */
  private void evenOutIncrements(double[] weights) {
    double largest = 0;
    for (double increment : increments) {
      largest = Math.max(largest, increment);
    }
    for (int i = 0; i < increments.length; i++) {
      increments[i] = Math.max(increments[i], Math.min(largest, MOST_RAISED / weights[i]));
    }
  }

  private boolean difference(Linearization at, int[] group, double sense) {
    double[] state = at.state();
    double[] base = at.functionValue();
    System.arraycopy(state, 0, moved, 0, moved.length);
    for (int column : group) {
      moved[column] += increment(column, sense);
    }
    if (!equations.evaluateNear(at, moved, changed)) {
      return false;
    }
    for (int column : group) {
      // The increment as it was rounded, which is what the function saw.
      double step = (state[column] + increment(column, sense)) - state[column];
      for (int k = layout.start(column), end = layout.end(column); k < end; k++) {
        int row = layout.row(column, k);
        double change = changed[row] - base[row];
        values[k] = change == 0 ? 0 : change / step; // Most of a wide band is zero.
      }
    }
    return true;
  }

  /** Points away from the unknown's bound, if it has one. */
  private double increment(int column, double sense) {
    return (equations.bounds().side(column) < 0 ? -sense : sense) * increments[column];
  }
}
