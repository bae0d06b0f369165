package org.sundials4j.pure.direct;

import org.sundials4j.pure.kernel.Kernels;

/**
 * Gaussian elimination with partial pivoting. Columns are eliminated four at a time, so that the
 * rest of the matrix passes through the cache a quarter as often.
 */
final class DenseLu implements Factorization {
  private static final int PANEL = 4;

  private final int size;
  private final Kernels kernels;

  /** L below the diagonal, U above it, and on it the reciprocals of the pivots. */
  private final double[][] columns;

  private final int[] pivotRows;

  DenseLu(int size) {
    this.size = size;
    kernels = Kernels.forLength(size);
    columns = new double[size][size];
    pivotRows = new int[size];
  }

  @Override
  public boolean factor(double a, double b, double[] jacobian) {
    for (int j = 0; j < size; j++) {
      System.arraycopy(jacobian, j * size, columns[j], 0, size);
      Kernels.scale(b, columns[j], columns[j]);
      columns[j][j] += a;
      if (!Pivots.allFinite(columns[j])) {
        return false;
      }
    }
    for (int first = 0; first < size; first += PANEL) {
      int end = Math.min(first + PANEL, size);
      for (int k = first; k < end; k++) {
        if (!pivot(k)) {
          return false;
        }
        for (int j = k + 1; j < end; j++) {
          kernels.add(-columns[j][k], columns[k], columns[j], k + 1, size);
        }
      }
      for (int j = end; j < size; j++) {
        eliminatePanel(first, columns[j]);
      }
    }
    return true;
  }

  /**
   * Brings the largest entry of column k onto the diagonal, and turns the rest into multipliers.
   */
  private boolean pivot(int k) {
    double[] column = columns[k];
    int row = k;
    for (int i = k + 1; i < size; i++) {
      if (Math.abs(column[i]) > Math.abs(column[row])) {
        row = i;
      }
    }
    pivotRows[k] = row;
    double reciprocal = 1 / column[row];
    if (!Pivots.isUsable(reciprocal)) {
      return false;
    }
    if (row != k) {
      for (double[] each : columns) {
        swap(each, k, row);
      }
    }
    column[k] = reciprocal;
    for (int i = k + 1; i < size; i++) {
      column[i] *= reciprocal;
    }
    return true;
  }

  /** Applies the inverse of four columns of L to a vector. */
  private void eliminatePanel(int first, double[] x) {
    double[] c0 = columns[first];
    double[] c1 = columns[first + 1];
    double x0 = x[first];
    double x1 = x[first + 1] - c0[first + 1] * x0;
    double x2 = x[first + 2] - c0[first + 2] * x0 - c1[first + 2] * x1;
    double x3 =
        x[first + 3] - c0[first + 3] * x0 - c1[first + 3] * x1 - columns[first + 2][first + 3] * x2;
    x[first + 1] = x1;
    x[first + 2] = x2;
    x[first + 3] = x3;
    if (x0 != 0 || x1 != 0 || x2 != 0 || x3 != 0) {
      kernels.eliminate(columns, first, x, first + PANEL, size);
    }
  }

  @Override
  public void solve(double[] x) {
    for (int k = 0; k < size; k++) {
      if (pivotRows[k] != k) {
        swap(x, k, pivotRows[k]);
      }
    }
    int whole = size - size % PANEL;
    for (int first = 0; first < whole; first += PANEL) {
      eliminatePanel(first, x);
    }
    for (int k = whole; k < size - 1; k++) {
      kernels.add(-x[k], columns[k], x, k + 1, size);
    }
    for (int k = size - 1; k >= whole; k--) {
      substitute(k, 0, x);
    }
    for (int first = whole - PANEL; first >= 0; first -= PANEL) {
      for (int k = first + PANEL - 1; k >= first; k--) {
        substitute(k, first, x);
      }
      kernels.eliminate(columns, first, x, 0, first);
    }
  }

  /** Solves for unknown k, and removes it from the rows from {@code top} on. */
  private void substitute(int k, int top, double[] x) {
    double[] column = columns[k];
    double solved = x[k] * column[k];
    x[k] = solved;
    for (int i = top; i < k; i++) {
      x[i] -= column[i] * solved;
    }
  }

  private static void swap(double[] x, int i, int j) {
    double held = x[i];
    x[i] = x[j];
    x[j] = held;
  }

  @Override
  public long bytes() {
    return 8L * size * size;
  }
}
