package org.sundials4j.pure.direct;

import java.util.Arrays;

/**
 * Gaussian elimination with scaled partial pivoting on a dense or band matrix, four columns at a
 * time. The rest of the matrix then passes through the registers a quarter as often.
 *
 * <p>The size and the bands are padded to whole panels. A panel's row exchanges apply to the panel
 * and to the columns after it, so the earlier columns of L stay within the band.
 */
final class PanelLu implements Factorization {
  static final int PANEL = 4;

  private final Slanted given;
  private final int size;
  private final int lower;

  /** Holds L, the reciprocal pivots, and U, which exchanges widen by the lower bandwidth. */
  private final Slanted stored;

  private final double[] entries;
  private final int[] pivotRows;

  /** Powers of two. An equation in small units would otherwise force needless exchanges. */
  private final double[] rowScales;

  private final double[] work;
  private final PanelLoops loops;

  /** How far above its panel a column of U really reaches. */
  private int reach;

  PanelLu(Slanted given) {
    this.given = given;
    size = padded(given.size());
    lower = padded(given.lower());
    int below = lower + PANEL - 1;
    int above = padded(given.lower() + given.upper()) + PANEL - 1;
    stored =
        below + above < size
            ? new Slanted(size, below, above, below + above, above)
            : new Slanted(size, size, size, size + PANEL, 0); // No power of two, for the caches.
    entries = new double[Math.toIntExact((long) size * (stored.step() + 1))];
    pivotRows = new int[size];
    rowScales = new double[size];
    work = new double[size];
    loops = PanelLoops.forLength(size);
  }

  private static int padded(int length) {
    return (length + PANEL - 1) & -PANEL;
  }

  @Override
  public boolean factor(double a, double b, double[] jacobian) {
    if (!findRowScales(a, b, jacobian)) {
      return false;
    }
    int loaded = 0;
    int endColumn = 0;
    reach = 0;
    for (int first = 0; first < size; first += PANEL) {
      // Columns are loaded as they come into play, while those beside them are in cache.
      for (; loaded < Math.min(size, first + PANEL + stored.upper()); loaded++) {
        load(a, b, jacobian, loaded);
      }
      int end = endRow(first);
      for (int k = first; k < first + PANEL; k++) {
        if (!eliminateWithinPanel(first, k, end)) {
          return false;
        }
        endColumn = Math.max(endColumn, Math.min(size, padded(pivotRows[k] + given.upper() + 1)));
      }
      reach = Math.max(reach, endColumn - first - PANEL);
      for (int j = first + PANEL; j < endColumn; j += PANEL) {
        updateTile(first, j, end);
      }
    }
    return true;
  }

  private int endRow(int panel) {
    return Math.min(size, panel + PANEL + lower);
  }

  /** Returns whether all entries are finite. */
  private boolean findRowScales(double a, double b, double[] jacobian) {
    Arrays.fill(rowScales, 0);
    for (int j = 0; j < given.size(); j++) {
      loops.addMagnitudes(jacobian, given.origin(j), rowScales, given.firstRow(j), given.endRow(j));
    }
    for (int i = 0; i < size; i++) {
      double norm = Math.abs(a) + Math.abs(b) * rowScales[i];
      if (!Double.isFinite(norm)) {
        return false;
      }
      rowScales[i] =
          Double.longBitsToDouble((1023L - Math.min(Math.getExponent(norm), 1022)) << 52);
    }
    return true;
  }

  private void load(double a, double b, double[] jacobian, int j) {
    int origin = stored.origin(j);
    Arrays.fill(entries, origin + stored.firstRow(j), origin + stored.endRow(j), 0);
    if (j < given.size()) {
      loops.scaleRows(
          b,
          jacobian,
          given.origin(j),
          rowScales,
          entries,
          origin,
          given.firstRow(j),
          given.endRow(j));
      entries[origin + j] += a * rowScales[j];
    } else {
      entries[origin + j] = 1;
    }
  }

  /** Brings the largest entry of column k onto the diagonal, and removes those below it. */
  private boolean eliminateWithinPanel(int first, int k, int end) {
    int column = stored.origin(k);
    int row = k;
    double largest = Math.abs(entries[column + k]);
    for (int i = k + 1; i < end; i++) {
      if (Math.abs(entries[column + i]) > largest) {
        largest = Math.abs(entries[column + i]);
        row = i;
      }
    }
    pivotRows[k] = row;
    for (int j = first; row != k && j < first + PANEL; j++) {
      Pivots.swap(entries, stored.origin(j) + k, stored.origin(j) + row);
    }
    double reciprocal = 1 / entries[column + k];
    if (!Pivots.isUsable(reciprocal)) {
      return false;
    }
    entries[column + k] = reciprocal;
    for (int i = k + 1; i < first + PANEL; i++) {
      entries[column + i] *= reciprocal;
      for (int j = k + 1; j < first + PANEL; j++) {
        entries[stored.origin(j) + i] -= entries[column + i] * entries[stored.origin(j) + k];
      }
    }
    loops.scale(reciprocal, entries, column + first + PANEL, column + end);
    for (int j = k + 1; j < first + PANEL; j++) {
      int target = stored.origin(j);
      loops.subtract(entries[target + k], entries, column, target, first + PANEL, end);
    }
    return true;
  }

  /** Applies a panel to the four columns from j on. */
  private void updateTile(int first, int j, int end) {
    int panel = stored.origin(first);
    boolean any = false;
    for (int column = j; column < j + PANEL; column++) {
      any |= solveLowerCorner(first, entries, stored.origin(column));
    }
    if (any) {
      loops.updateTile(entries, panel, stored.origin(j), stored.step(), first, end);
    }
  }

  /** Applies a panel to its own four rows of a vector, and returns whether any is nonzero. */
  private boolean solveLowerCorner(int first, double[] x, int origin) {
    for (int k = first; k < first + PANEL; k++) {
      if (pivotRows[k] != k) {
        Pivots.swap(x, origin + k, origin + pivotRows[k]);
      }
    }
    double[] l = entries;
    int c0 = stored.origin(first) + first;
    int c1 = c0 + stored.step();
    int c2 = c1 + stored.step();
    int at = origin + first;
    double x0 = x[at];
    double x1 = x[at + 1] - l[c0 + 1] * x0;
    double x2 = x[at + 2] - l[c0 + 2] * x0 - l[c1 + 2] * x1;
    double x3 = x[at + 3] - l[c0 + 3] * x0 - l[c1 + 3] * x1 - l[c2 + 3] * x2;
    x[at + 1] = x1;
    x[at + 2] = x2;
    x[at + 3] = x3;
    return x0 != 0 || x1 != 0 || x2 != 0 || x3 != 0;
  }

  private void solveUpperCorner(int first, double[] x) {
    double[] u = entries;
    int c0 = stored.origin(first) + first;
    int c1 = c0 + stored.step();
    int c2 = c1 + stored.step();
    int c3 = c2 + stored.step();
    double x3 = x[first + 3] * u[c3 + 3];
    double x2 = (x[first + 2] - u[c3 + 2] * x3) * u[c2 + 2];
    double x1 = (x[first + 1] - u[c3 + 1] * x3 - u[c2 + 1] * x2) * u[c1 + 1];
    x[first] = (x[first] - u[c3] * x3 - u[c2] * x2 - u[c1] * x1) * u[c0];
    x[first + 1] = x1;
    x[first + 2] = x2;
    x[first + 3] = x3;
  }

  @Override
  public void solve(double[] x) {
    Arrays.fill(work, x.length, size, 0);
    loops.scaleRows(1, x, 0, rowScales, work, 0, 0, x.length);
    for (int first = 0; first < size; first += PANEL) {
      if (solveLowerCorner(first, work, 0)) {
        loops.update(
            entries,
            stored.origin(first),
            stored.step(),
            first,
            work,
            first + PANEL,
            endRow(first));
      }
    }
    for (int first = size - PANEL; first >= 0; first -= PANEL) {
      solveUpperCorner(first, work);
      loops.update(
          entries,
          stored.origin(first),
          stored.step(),
          first,
          work,
          Math.max(0, first - reach),
          first);
    }
    System.arraycopy(work, 0, x, 0, x.length);
  }

  @Override
  public long bytes() {
    return 8L * entries.length + 20L * size;
  }
}
