package org.sundials4j.pure.kernel;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernels on the Vector API. Each does the whole vectors and leaves the remainder to the plain
 * loop. None uses fma, which is very slow on a processor that lacks it.
 */
final class SimdKernels extends Kernels {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();

  SimdKernels() {
    if (LANES < 2) {
      throw new UnsupportedOperationException("this processor has no vectors of doubles");
    }
  }

  private static DoubleVector load(double[] array, int index) {
    return DoubleVector.fromArray(SPECIES, array, index);
  }

  private static int bound(int from, int to) {
    return from + SPECIES.loopBound(to - from);
  }

  @Override
  public void predict(
      double[][] columns,
      int order,
      double[] valueWeights,
      double[] slopeWeights,
      double[] value,
      double[] slope,
      int from,
      int to) {
    int bound = bound(from, to);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector top = load(columns[order], i);
      DoubleVector valueSum = top.mul(valueWeights[order]);
      DoubleVector slopeSum = top.mul(slopeWeights[order]);
      for (int j = order - 1; j > 0; j--) {
        DoubleVector column = load(columns[j], i);
        valueSum = valueSum.add(column.mul(valueWeights[j]));
        slopeSum = slopeSum.add(column.mul(slopeWeights[j]));
      }
      valueSum.add(load(columns[0], i)).intoArray(value, i);
      slopeSum.intoArray(slope, i);
    }
    super.predict(columns, order, valueWeights, slopeWeights, value, slope, bound, to);
  }

  @Override
  public void advance(
      double[][] columns,
      int order,
      double[] scales,
      double gain,
      double topGain,
      double[] predicted,
      double[] correction,
      int from,
      int to) {
    int bound = bound(from, to);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector e = load(correction, i);
      DoubleVector top = load(columns[order], i).mul(scales[order]);
      top.add(e.mul(topGain)).intoArray(columns[order], i);
      DoubleVector sum = top.add(e.mul(gain));
      for (int j = order - 1; j > 0; j--) {
        sum = sum.add(load(columns[j], i).mul(scales[j]));
        sum.intoArray(columns[j], i);
      }
      load(predicted, i).add(e).intoArray(columns[0], i);
    }
    super.advance(columns, order, scales, gain, topGain, predicted, correction, bound, to);
  }

  @Override
  public double correct(
      double scale,
      double[] update,
      double[] correction,
      double[] predicted,
      double[] value,
      double[] weights,
      int from,
      int to) {
    int bound = bound(from, to);
    DoubleVector sum = DoubleVector.zero(SPECIES);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector change = load(update, i).mul(scale);
      DoubleVector e = load(correction, i).add(change);
      e.intoArray(correction, i);
      load(predicted, i).add(e).intoArray(value, i);
      DoubleVector weighted = change.mul(load(weights, i));
      sum = sum.add(weighted.mul(weighted));
    }
    return total(sum)
        + super.correct(scale, update, correction, predicted, value, weights, bound, to);
  }

  @Override
  public double dot(double[] x, double[] y, double[] weights, int from, int to) {
    int bound = bound(from, to);
    DoubleVector sum = DoubleVector.zero(SPECIES);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector w = load(weights, i);
      sum = sum.add(load(x, i).mul(w).mul(load(y, i).mul(w)));
    }
    return total(sum) + super.dot(x, y, weights, bound, to);
  }

  @Override
  public double addAndDot(
      double a, double[] x, double[] y, double[] z, double[] weights, int from, int to) {
    int bound = bound(from, to);
    DoubleVector sum = DoubleVector.zero(SPECIES);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector updated = load(y, i).add(load(x, i).mul(a));
      updated.intoArray(y, i);
      DoubleVector w = load(weights, i);
      sum = sum.add(updated.mul(w).mul(load(z, i).mul(w)));
    }
    return total(sum) + super.addAndDot(a, x, y, z, weights, bound, to);
  }

  @Override
  public void add(double a, double[] x, double[] y, int from, int to) {
    int bound = bound(from, to);
    for (int i = from; i < bound; i += LANES) {
      load(y, i).add(load(x, i).mul(a)).intoArray(y, i);
    }
    super.add(a, x, y, bound, to);
  }

  @Override
  public void addShifted(double a, double[] x, int xFrom, double[] y, int yFrom, int count) {
    int bound = bound(0, count);
    for (int i = 0; i < bound; i += LANES) {
      load(y, yFrom + i).add(load(x, xFrom + i).mul(a)).intoArray(y, yFrom + i);
    }
    for (int i = bound; i < count; i++) {
      y[yFrom + i] += a * x[xFrom + i];
    }
  }

  @Override
  public void eliminate(double[][] columns, int first, double[] target, int from, int to) {
    double[] c0 = columns[first];
    double[] c1 = columns[first + 1];
    double[] c2 = columns[first + 2];
    double[] c3 = columns[first + 3];
    DoubleVector a0 = DoubleVector.broadcast(SPECIES, target[first]);
    DoubleVector a1 = DoubleVector.broadcast(SPECIES, target[first + 1]);
    DoubleVector a2 = DoubleVector.broadcast(SPECIES, target[first + 2]);
    DoubleVector a3 = DoubleVector.broadcast(SPECIES, target[first + 3]);
    int bound = bound(from, to);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector low = load(c0, i).mul(a0).add(load(c1, i).mul(a1));
      DoubleVector high = load(c2, i).mul(a2).add(load(c3, i).mul(a3));
      load(target, i).sub(low.add(high)).intoArray(target, i);
    }
    super.eliminate(columns, first, target, bound, to);
  }

  /**
   * Adds the lanes in a fixed order. That of {@code reduceLanes} is unspecified, and could change
   * the last bit once the method is compiled.
   */
  private static double total(DoubleVector sum) {
    double total = sum.lane(0) + sum.lane(1);
    if (LANES > 2) {
      total += sum.lane(2) + sum.lane(3);
    }
    if (LANES > 4) {
      total += (sum.lane(4) + sum.lane(5)) + (sum.lane(6) + sum.lane(7));
    }
    return LANES > 8 ? sum.reduceLanes(VectorOperators.ADD) : total;
  }
}
