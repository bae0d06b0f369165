package org.sundials4j.pure.direct;

import static jdk.incubator.vector.DoubleVector.broadcast;
import static jdk.incubator.vector.DoubleVector.fromArray;
import static org.sundials4j.kernel.Lanes.LANES;
import static org.sundials4j.kernel.Lanes.SPECIES;
import static org.sundials4j.kernel.Lanes.bound;

import jdk.incubator.vector.DoubleVector;
import org.sundials4j.kernel.Lanes;

/** The loops of {@link PanelLu} on the Vector API. A panel is a whole number of vectors. */
final class SimdPanelLoops extends PanelLoops {
  SimdPanelLoops() {
    Lanes.require();
  }

  @Override
  void addMagnitudes(double[] matrix, int column, double[] sums, int from, int to) {
    // Starting at a whole vector, each load meets the store of the column before.
    int start = Math.min(to, (from + LANES - 1) & -LANES);
    int bound = bound(start, to, 1);
    super.addMagnitudes(matrix, column, sums, from, start);
    for (int i = start; i < bound; i += LANES) {
      fromArray(SPECIES, sums, i)
          .add(fromArray(SPECIES, matrix, column + i).abs())
          .intoArray(sums, i);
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
      fromArray(SPECIES, matrix, column + i)
          .mul(a)
          .mul(fromArray(SPECIES, scales, i))
          .intoArray(out, target + i);
    }
    super.scaleRows(a, matrix, column, scales, out, target, bound, to);
  }

  @Override
  void eliminate(double[][] columns, int first, double[] target, int from, int to) {
    double[] c0 = columns[first];
    double[] c1 = columns[first + 1];
    double[] c2 = columns[first + 2];
    double[] c3 = columns[first + 3];
    DoubleVector a0 = broadcast(SPECIES, target[first]);
    DoubleVector a1 = broadcast(SPECIES, target[first + 1]);
    DoubleVector a2 = broadcast(SPECIES, target[first + 2]);
    DoubleVector a3 = broadcast(SPECIES, target[first + 3]);
    int bound = bound(from, to, 1);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector low = fromArray(SPECIES, c1, i).fma(a1, fromArray(SPECIES, c0, i).mul(a0));
      DoubleVector high = fromArray(SPECIES, c3, i).fma(a3, fromArray(SPECIES, c2, i).mul(a2));
      fromArray(SPECIES, target, i).sub(low.add(high)).intoArray(target, i);
    }
    super.eliminate(columns, first, target, bound, to);
  }

  @Override
  void scale(double a, double[] x, int from, int to) {
    for (int i = from; i < to; i += LANES) {
      fromArray(SPECIES, x, i).mul(a).intoArray(x, i);
    }
  }

  @Override
  void subtract(double a, double[] matrix, int column, int target, int from, int to) {
    for (int i = from; i < to; i += LANES) {
      fromArray(SPECIES, matrix, target + i)
          .sub(fromArray(SPECIES, matrix, column + i).mul(a))
          .intoArray(matrix, target + i);
    }
  }

  @Override
  void update(double[] m, int c0, int step, int first, double[] x, int from, int to) {
    int c1 = c0 + step;
    int c2 = c1 + step;
    int c3 = c2 + step;
    DoubleVector a0 = broadcast(SPECIES, x[first]);
    DoubleVector a1 = broadcast(SPECIES, x[first + 1]);
    DoubleVector a2 = broadcast(SPECIES, x[first + 2]);
    DoubleVector a3 = broadcast(SPECIES, x[first + 3]);
    for (int i = from; i < to; i += LANES) {
      DoubleVector low =
          fromArray(SPECIES, m, c1 + i).fma(a1, fromArray(SPECIES, m, c0 + i).mul(a0));
      DoubleVector high =
          fromArray(SPECIES, m, c3 + i).fma(a3, fromArray(SPECIES, m, c2 + i).mul(a2));
      fromArray(SPECIES, x, i).sub(low.add(high)).intoArray(x, i);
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
    DoubleVector a0 = broadcast(SPECIES, -m[left + first]);
    DoubleVector a1 = broadcast(SPECIES, -m[left + first + 1]);
    DoubleVector a2 = broadcast(SPECIES, -m[left + first + 2]);
    DoubleVector a3 = broadcast(SPECIES, -m[left + first + 3]);
    DoubleVector b0 = broadcast(SPECIES, -m[right + first]);
    DoubleVector b1 = broadcast(SPECIES, -m[right + first + 1]);
    DoubleVector b2 = broadcast(SPECIES, -m[right + first + 2]);
    DoubleVector b3 = broadcast(SPECIES, -m[right + first + 3]);
    for (int i = first + PanelLu.PANEL; i < to; i += LANES) {
      DoubleVector l0 = fromArray(SPECIES, m, c0 + i);
      DoubleVector l1 = fromArray(SPECIES, m, c1 + i);
      DoubleVector l2 = fromArray(SPECIES, m, c2 + i);
      DoubleVector l3 = fromArray(SPECIES, m, c3 + i);
      DoubleVector x = l1.fma(a1, l0.fma(a0, fromArray(SPECIES, m, left + i)));
      DoubleVector y = l1.fma(b1, l0.fma(b0, fromArray(SPECIES, m, right + i)));
      l3.fma(a3, l2.fma(a2, x)).intoArray(m, left + i);
      l3.fma(b3, l2.fma(b2, y)).intoArray(m, right + i);
    }
  }
}
