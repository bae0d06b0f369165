package org.sundials4j.pure.direct;

import java.util.Arrays;
import org.sundials4j.model.MatrixLayout;
import org.sundials4j.pure.kernel.Kernels;

/**
 * Gaussian elimination with partial pivoting on a band matrix.
 *
 * <p>A solve is a chain in which each unknown waits for its neighbour, so its speed is that chain's
 * latency. The neighbour is therefore carried in a register, and U is scaled to a unit diagonal.
 */
final class BandLu implements Factorization {
  /** A shorter column is done in place, since calling a kernel would cost more than it gains. */
  private static final int SHORTEST_FOR_KERNEL = 12;

  private final MatrixLayout.Band layout;
  private final int size;
  private final int lower;

  /** Rows j − (upper + lower) to j + lower of column j: exchanges widen U by {@code lower}. */
  private final double[] entries;

  private final int stride;
  private final int diagonal;
  private final int[] pivotRows;
  private final Kernels kernels;

  /** What each row of a wide band is multiplied by; empty for a narrow one. */
  private final double[] rowScales;

  /** How far above the diagonal U really reaches. */
  private int reach;

  BandLu(MatrixLayout.Band layout) {
    this.layout = layout;
    size = layout.size();
    lower = layout.lower();
    diagonal = layout.upper() + lower;
    stride = diagonal + lower + 1;
    entries = new double[size * stride];
    pivotRows = new int[size];
    kernels = Kernels.forLength(layout.width());
    rowScales = new double[lower < SHORTEST_FOR_KERNEL ? 0 : size];
  }

  @Override
  public boolean factor(double a, double b, double[] jacobian) {
    load(a, b, jacobian);
    if (!(rowScales.length > 0 ? equilibrate() : Pivots.allFinite(entries))) {
      return false;
    }
    reach = layout.upper();
    int lastColumn = 0;
    for (int k = 0; k < size; k++) {
      int top = k * stride + diagonal;
      int below = Math.min(lower, size - 1 - k);
      int offset = 0;
      double largest = Math.abs(entries[top]);
      for (int i = 1; i <= below; i++) {
        if (Math.abs(entries[top + i]) > largest) {
          largest = Math.abs(entries[top + i]);
          offset = i;
        }
      }
      double reciprocal = 1 / entries[top + offset];
      if (!Pivots.isUsable(reciprocal)) {
        return false;
      }
      pivotRows[k] = k + offset;
      entries[top + offset] = entries[top];
      entries[top] = reciprocal;
      lastColumn = Math.max(lastColumn, Math.min(size - 1, k + offset + layout.upper()));
      reach = Math.max(reach, lastColumn - k);
      for (int j = k + 1, at = top + stride - 1; j <= lastColumn; j++, at += stride - 1) {
        double ofU = entries[at + offset] * reciprocal;
        entries[at + offset] = entries[at];
        entries[at] = ofU;
        if (below < SHORTEST_FOR_KERNEL) {
          for (int i = 1; i <= below; i++) {
            entries[at + i] -= ofU * entries[top + i];
          }
        } else if (ofU != 0) {
          kernels.addShifted(-ofU, entries, top + 1, entries, at + 1, below);
        }
      }
      for (int i = 1; i <= below; i++) {
        entries[top + i] *= reciprocal;
      }
    }
    return true;
  }

  private void load(double a, double b, double[] jacobian) {
    int width = layout.width();
    // Only exchanges write above the band.
    boolean filled = reach > layout.upper();
    for (int j = 0; j < size; j++) {
      int to = j * stride + lower;
      if (filled) {
        Arrays.fill(entries, to - lower, to, 0);
      }
      int from = j * width;
      for (int i = 0; i < width; i++) {
        entries[to + i] = b * jacobian[from + i];
      }
      entries[j * stride + diagonal] += a;
    }
  }

  /**
   * Scales the rows, and returns whether all is finite. An equation in small units would otherwise
   * force exchanges, which double the width of U.
   */
  private boolean equilibrate() {
    Arrays.fill(rowScales, Double.MIN_NORMAL);
    for (int j = 0; j < size; j++) {
      int rowZero = j * stride + diagonal - j;
      for (int i = Math.max(0, j - layout.upper()), last = Math.min(size - 1, j + lower);
          i <= last;
          i++) {
        double magnitude = Math.abs(entries[rowZero + i]);
        if (!(magnitude <= rowScales[i])) {
          if (!Double.isFinite(magnitude)) {
            return false;
          }
          rowScales[i] = magnitude;
        }
      }
    }
    Arrays.setAll(rowScales, i -> 1 / rowScales[i]);
    for (int j = 0; j < size; j++) {
      int rowZero = j * stride + diagonal - j;
      for (int i = Math.max(0, j - layout.upper()), last = Math.min(size - 1, j + lower);
          i <= last;
          i++) {
        entries[rowZero + i] *= rowScales[i];
      }
    }
    return true;
  }

  @Override
  public void solve(double[] x) {
    if (size == 0) {
      return;
    }
    for (int i = 0; i < rowScales.length; i++) {
      x[i] *= rowScales[i];
    }
    if (Math.max(lower, reach) < SHORTEST_FOR_KERNEL) {
      solveLower(x);
      solveUpper(x);
    } else {
      solveWide(x);
    }
  }

  /** In a wide band the columns take the time, and not the chain. */
  private void solveWide(double[] x) {
    for (int k = 0, top = diagonal; k < size; k++, top += stride) {
      double current = x[pivotRows[k]];
      x[pivotRows[k]] = x[k];
      x[k] = current * entries[top];
      kernels.addShifted(-current, entries, top + 1, x, k + 1, Math.min(lower, size - 1 - k));
    }
    for (int k = size - 1, top = k * stride + diagonal; k > 0; k--, top -= stride) {
      int above = Math.min(reach, k);
      kernels.addShifted(-x[k], entries, top - above, x, k - above, above);
    }
  }

  private void solveLower(double[] x) {
    double current = x[0];
    for (int k = 0, top = diagonal; k < size - 1; k++, top += stride) {
      int row = pivotRows[k];
      if (row != k) {
        double held = x[row];
        x[row] = current;
        current = held;
      }
      x[k] = current * entries[top];
      for (int i = Math.min(lower, size - 1 - k); i > 1; i--) {
        x[k + i] -= entries[top + i] * current;
      }
      current = lower > 0 ? x[k + 1] - entries[top + 1] * current : x[k + 1];
    }
    x[size - 1] = current * entries[(size - 1) * stride + diagonal];
  }

  private void solveUpper(double[] x) {
    if (reach == 0) {
      return;
    }
    double current = x[size - 1];
    for (int k = size - 1, top = k * stride + diagonal; k > 0; k--, top -= stride) {
      for (int i = Math.min(reach, k); i > 1; i--) {
        x[k - i] -= entries[top - i] * current;
      }
      current = x[k - 1] - entries[top - 1] * current;
      x[k - 1] = current;
    }
  }

  @Override
  public long bytes() {
    return 8L * (entries.length + (long) rowScales.length) + 4L * size;
  }
}
