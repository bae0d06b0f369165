package org.sundials4j.model;

/** A Jacobian from one-sided differences, with one call of the function for a group of columns. */
sealed class DifferenceJacobian extends JacobianSource permits BlockJacobian {
  final double[] increments;
  private final int[][] groups;
  private final double[] moved;
  private final double[] changed;

  DifferenceJacobian(Equations equations, MatrixLayout layout, int[][] groups) {
    super(equations, layout);
    this.groups = groups;
    increments = new double[layout.size()];
    moved = new double[layout.size()];
    changed = new double[layout.size()];
  }

  /** Chooses the increments, and returns false if a callback refuses. */
  boolean prepare(Linearization at) {
    equations.increments(at, increments);
    return true;
  }

  /** Returns the value from which differences are taken. */
  double[] base(Linearization at) {
    return at.functionValue();
  }

  boolean evaluateNear(Linearization at, double[] state, double[] out) {
    return equations.evaluateNear(at, state, out);
  }

  @Override
  final boolean fill(Linearization at) {
    if (!prepare(at)) {
      return false;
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

  private boolean difference(Linearization at, int[] group, double sense) {
    double[] state = at.state();
    double[] base = base(at);
    System.arraycopy(state, 0, moved, 0, moved.length);
    for (int column : group) {
      moved[column] += increment(column, sense);
    }
    if (!evaluateNear(at, moved, changed)) {
      return false;
    }
    for (int column : group) {
      // The increment as it was rounded, which is what the function saw.
      double step = (state[column] + increment(column, sense)) - state[column];
      int first = layout.start(column);
      int end = layout.end(column);
      // The reciprocal of a subnormal step overflows.
      if (layout instanceof MatrixLayout.Sparse || Math.abs(step) < Double.MIN_NORMAL) {
        for (int k = first; k < end; k++) {
          int row = layout.row(column, k);
          values[k] = changed[row] == base[row] ? 0 : (changed[row] - base[row]) / step;
        }
      } else {
        equations
            .norms()
            .kernels()
            .differenceRun(
                1 / step, changed, base, layout.row(column, first), end - first, values, first);
      }
    }
    return true;
  }

  /** Points away from the unknown's bound, if it has one. */
  private double increment(int column, double sense) {
    return (equations.bounds().side(column) < 0 ? -sense : sense) * increments[column];
  }
}
