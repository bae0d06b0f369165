package org.sundials4j.kernel;

import static org.sundials4j.kernel.Lanes.FUSED;
import static org.sundials4j.kernel.Lanes.LANES;
import static org.sundials4j.kernel.Lanes.all;
import static org.sundials4j.kernel.Lanes.bound;
import static org.sundials4j.kernel.Lanes.load;
import static org.sundials4j.kernel.Lanes.multiplyAdd;
import static org.sundials4j.kernel.Lanes.total;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/**
 * The loops on the Vector API. Each does the whole vectors and leaves the remainder to the plain
 * loop. Reductions keep two sums, to hide the latency of adding.
 */
final class SimdLoops extends Loops {
  private final boolean fused = FUSED;

  @Override
  boolean hasFusedMultiplyAdd() {
    return fused;
  }

  @Override
  void scale(double a, double[] x, double[] out, int from, int to) {
    int bound = bound(from, to, 1);
    for (int i = from; i < bound; i += LANES) {
      load(x, i).mul(a).intoArray(out, i);
    }
    super.scale(a, x, out, bound, to);
  }

  @Override
  void sum(double a, double[] x, double b, double[] y, double[] out, int from, int to) {
    int bound = bound(from, to, 1);
    for (int i = from; i < bound; i += LANES) {
      load(x, i).mul(a).add(load(y, i).mul(b)).intoArray(out, i);
    }
    super.sum(a, x, b, y, out, bound, to);
  }

  @Override
  void differenceSum(
      double a, double[] x, double[] y, double b, double[] z, double[] out, int from, int to) {
    int bound = bound(from, to, 1);
    for (int i = from; i < bound; i += LANES) {
      load(x, i).sub(load(y, i)).mul(a).add(load(z, i).mul(b)).intoArray(out, i);
    }
    super.differenceSum(a, x, y, b, z, out, bound, to);
  }

  @Override
  void differenceRun(double a, double[] x, double[] y, int first, int count, double[] out, int at) {
    int bound = bound(0, count, 1);
    for (int i = 0; i < bound; i += LANES) {
      load(x, first + i).sub(load(y, first + i)).mul(a).intoArray(out, at + i);
    }
    super.differenceRun(a, x, y, first + bound, count - bound, out, at + bound);
  }

  @Override
  void combine(
      double[][] vectors, int count, double[] coefficients, double[] out, int from, int to) {
    int bound = bound(from, to, 2);
    for (int i = from; i < bound; i += 2 * LANES) {
      DoubleVector low = all(0);
      DoubleVector high = all(0);
      for (int j = count - 1; j >= 0; j--) {
        DoubleVector coefficient = all(coefficients[j]);
        low = multiplyAdd(load(vectors[j], i), coefficient, low);
        high = multiplyAdd(load(vectors[j], i + LANES), coefficient, high);
      }
      low.intoArray(out, i);
      high.intoArray(out, i + LANES);
    }
    super.combine(vectors, count, coefficients, out, bound, to);
  }

  @Override
  double dot(double[] x, double[] y, double[] w, int from, int to) {
    int bound = bound(from, to, 2);
    DoubleVector low = all(0);
    DoubleVector high = all(0);
    for (int i = from; i < bound; i += 2 * LANES) {
      low = addProduct(load(x, i), y, w, i, low);
      high = addProduct(load(x, i + LANES), y, w, i + LANES, high);
    }
    return total(low.add(high)) + super.dot(x, y, w, bound, to);
  }

  private static DoubleVector addProduct(
      DoubleVector x, double[] y, double[] w, int i, DoubleVector sum) {
    DoubleVector weight = load(w, i);
    return multiplyAdd(x.mul(weight), load(y, i).mul(weight), sum);
  }

  @Override
  double addAndDot(double a, double[] x, double[] y, double[] z, double[] w, int from, int to) {
    int bound = bound(from, to, 1);
    DoubleVector sum = all(0);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector updated = multiplyAdd(load(x, i), all(a), load(y, i));
      updated.intoArray(y, i);
      DoubleVector weight = load(w, i);
      sum = sum.add(updated.mul(weight).mul(load(z, i).mul(weight)));
    }
    return total(sum) + super.addAndDot(a, x, y, z, w, bound, to);
  }

  @Override
  double magnitude(double[] x, double[] w, int from, int to) {
    int bound = bound(from, to, 1);
    DoubleVector sum = all(0);
    for (int i = from; i < bound; i += LANES) {
      sum = sum.add(load(x, i).mul(load(w, i)).abs());
    }
    return total(sum) + super.magnitude(x, w, bound, to);
  }

  @Override
  double largest(double[] x, double[] w, int from, int to) {
    int bound = bound(from, to, 1);
    DoubleVector largest = all(0);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector size = load(x, i).mul(load(w, i)).abs();
      largest = largest.blend(size, largest.lt(size));
    }
    return Math.max(largest.reduceLanes(VectorOperators.MAX), super.largest(x, w, bound, to));
  }

  @Override
  double largestRatio(double[] x, double[] y, double[] floors, int from, int to) {
    int bound = bound(from, to, 1);
    DoubleVector largest = all(0);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector ratio = load(x, i).abs().div(load(y, i).abs().add(load(floors, i)));
      largest = largest.blend(ratio, largest.lt(ratio));
    }
    return Math.max(
        largest.reduceLanes(VectorOperators.MAX), super.largestRatio(x, y, floors, bound, to));
  }

  @Override
  double timesZero(double[] x, int from, int to) {
    int bound = bound(from, to, 4);
    DoubleVector zero = all(0);
    DoubleVector sum = zero;
    for (int i = from; i < bound; i += 4 * LANES) {
      DoubleVector low = multiplyAdd(load(x, i), zero, load(x, i + LANES).mul(zero));
      DoubleVector high = multiplyAdd(load(x, i + 2 * LANES), zero, low);
      sum = sum.add(multiplyAdd(load(x, i + 3 * LANES), zero, high));
    }
    return total(sum) + super.timesZero(x, bound, to);
  }
}
