package org.sundials4j.pure.direct;

import static org.sundials4j.kernel.Lanes.LANES;
import static org.sundials4j.kernel.Lanes.all;
import static org.sundials4j.kernel.Lanes.bound;
import static org.sundials4j.kernel.Lanes.load;
import static org.sundials4j.kernel.Lanes.multiplyAdd;

import jdk.incubator.vector.DoubleVector;

/** The loops of {@link PanelLu} on the Vector API. A panel is a whole number of vectors. */
final class SimdPanelLoops extends PanelLoops {
  SimdPanelLoops() {
    if (PanelLu.PANEL % LANES != 0) {
      throw new UnsupportedOperationException("vectors of " + LANES + " do not fit a panel");
    }
  }

  @Override
  void addMagnitudes(double[] matrix, int column, double[] sums, int from, int to) {
    // Starting at a whole vector, each load meets the store of the column before.
    int start = Math.min(to, (from + LANES - 1) & -LANES);
    int bound = bound(start, to, 1);
    super.addMagnitudes(matrix, column, sums, from, start);
    for (int i = start; i < bound; i += LANES) {
      load(sums, i).add(load(matrix, column + i).abs()).intoArray(sums, i);
    }
    super.addMagnitudes(matrix, column, sums, bound, to);
  }

  @Override
  void scaleRows(
      double a,
      double[] matrix,
      int column,
      double[] scales,
      double[] out,
      int target,
      int from,
      int to) {
    int bound = bound(from, to, 1);
    for (int i = from; i < bound; i += LANES) {
      load(matrix, column + i).mul(a).mul(load(scales, i)).intoArray(out, target + i);
    }
    super.scaleRows(a, matrix, column, scales, out, target, bound, to);
  }

  @Override
  void eliminate(double[][] columns, int first, double[] target, int from, int to) {
    double[] c0 = columns[first];
    double[] c1 = columns[first + 1];
    double[] c2 = columns[first + 2];
    double[] c3 = columns[first + 3];
    DoubleVector a0 = all(target[first]);
    DoubleVector a1 = all(target[first + 1]);
    DoubleVector a2 = all(target[first + 2]);
    DoubleVector a3 = all(target[first + 3]);
    int bound = bound(from, to, 1);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector low = multiplyAdd(load(c1, i), a1, load(c0, i).mul(a0));
      DoubleVector high = multiplyAdd(load(c3, i), a3, load(c2, i).mul(a2));
      load(target, i).sub(low.add(high)).intoArray(target, i);
    }
    super.eliminate(columns, first, target, bound, to);
  }

  @Override
  void scale(double a, double[] x, int from, int to) {
    for (int i = from; i < to; i += LANES) {
      load(x, i).mul(a).intoArray(x, i);
    }
  }

  @Override
  void subtract(double a, double[] matrix, int column, int target, int from, int to) {
    for (int i = from; i < to; i += LANES) {
      load(matrix, target + i).sub(load(matrix, column + i).mul(a)).intoArray(matrix, target + i);
    }
  }

  @Override
  void update(double[] m, int c0, int step, int first, double[] x, int from, int to) {
    int c1 = c0 + step;
    int c2 = c1 + step;
    int c3 = c2 + step;
    DoubleVector a0 = all(x[first]);
    DoubleVector a1 = all(x[first + 1]);
    DoubleVector a2 = all(x[first + 2]);
    DoubleVector a3 = all(x[first + 3]);
    for (int i = from; i < to; i += LANES) {
      DoubleVector low = multiplyAdd(load(m, c1 + i), a1, load(m, c0 + i).mul(a0));
      DoubleVector high = multiplyAdd(load(m, c3 + i), a3, load(m, c2 + i).mul(a2));
      load(x, i).sub(low.add(high)).intoArray(x, i);
    }
  }

  @Override
  void updateTile(double[] m, int panel, int tile, int step, int first, int to) {
    updatePair(m, panel, tile, step, first, to);
    updatePair(m, panel, tile + 2 * step, step, first, to);
  }

  /**
   * Two columns at once: their eight factors and the panel's four vectors just fit the registers.
   */
  private static void updatePair(double[] m, int c0, int left, int step, int first, int to) {
    int c1 = c0 + step;
    int c2 = c1 + step;
    int c3 = c2 + step;
    int right = left + step;
    DoubleVector a0 = all(-m[left + first]);
    DoubleVector a1 = all(-m[left + first + 1]);
    DoubleVector a2 = all(-m[left + first + 2]);
    DoubleVector a3 = all(-m[left + first + 3]);
    DoubleVector b0 = all(-m[right + first]);
    DoubleVector b1 = all(-m[right + first + 1]);
    DoubleVector b2 = all(-m[right + first + 2]);
    DoubleVector b3 = all(-m[right + first + 3]);
    for (int i = first + PanelLu.PANEL; i < to; i += LANES) {
      DoubleVector l0 = load(m, c0 + i);
      DoubleVector l1 = load(m, c1 + i);
      DoubleVector l2 = load(m, c2 + i);
      DoubleVector l3 = load(m, c3 + i);
      DoubleVector x = multiplyAdd(l1, a1, multiplyAdd(l0, a0, load(m, left + i)));
      DoubleVector y = multiplyAdd(l1, b1, multiplyAdd(l0, b0, load(m, right + i)));
      multiplyAdd(l3, a3, multiplyAdd(l2, a2, x)).intoArray(m, left + i);
      multiplyAdd(l3, b3, multiplyAdd(l2, b2, y)).intoArray(m, right + i);
    }
  }
}
