package org.sundials4j.pure.kernel;

/**
 * Fused vector operations over components {@code from} to {@code to}, as plain loops. Those that
 * the JIT compiler cannot vectorize by itself are overridden where the Vector API is present. Sums
 * are those of this process only.
 */
public class Kernels {
  /** Below this length, whole vectors leave too much to the remainder loop. */
  private static final int SHORTEST_FOR_SIMD = 16;

  private static final Kernels PLAIN = new Kernels();

  Kernels() {}

  /** Returns the fastest kernels for vectors of this length. */
  public static Kernels forLength(int length) {
    return length < SHORTEST_FOR_SIMD ? PLAIN : SimdLoader.BEST;
  }

  /** value = column 0 + Σ valueWeights[j] column j, and slope = Σ slopeWeights[j] column j. */
  public void predict(
      double[][] columns,
      int order,
      double[] valueWeights,
      double[] slopeWeights,
      double[] value,
      double[] slope,
      int from,
      int to) {
    for (int i = from; i < to; i++) {
      double valueSum = 0;
      double slopeSum = 0;
      for (int j = order; j > 0; j--) {
        double entry = columns[j][i];
        valueSum += entry * valueWeights[j];
        slopeSum += entry * slopeWeights[j];
      }
      value[i] = valueSum + columns[0][i];
      slope[i] = slopeSum;
    }
  }

  /**
   * Column j becomes gain · correction + Σ scales[k] column k over k ≥ j, with topGain for the last
   * column; column 0 becomes predicted + correction.
   */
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
    for (int i = from; i < to; i++) {
      double e = correction[i];
      double top = columns[order][i] * scales[order];
      columns[order][i] = top + e * topGain;
      double sum = top + e * gain;
      for (int j = order - 1; j > 0; j--) {
        sum += columns[j][i] * scales[j];
        columns[j][i] = sum;
      }
      columns[0][i] = predicted[i] + e;
    }
  }

  /**
   * correction += scale · update, and value = predicted + correction.
   *
   * @return the weighted sum of squares of the change
   */
  public double correct(
      double scale,
      double[] update,
      double[] correction,
      double[] predicted,
      double[] value,
      double[] weights,
      int from,
      int to) {
    double sum = 0;
    for (int i = from; i < to; i++) {
      double change = update[i] * scale;
      double e = correction[i] + change;
      correction[i] = e;
      value[i] = predicted[i] + e;
      double weighted = change * weights[i];
      sum += weighted * weighted;
    }
    return sum;
  }

  /** Returns Σ (w x)(w y). */
  public double dot(double[] x, double[] y, double[] weights, int from, int to) {
    double sum = 0;
    for (int i = from; i < to; i++) {
      sum += (x[i] * weights[i]) * (y[i] * weights[i]);
    }
    return sum;
  }

  /** y += a x, and returns Σ (w y)(w z) of the new y, which may be z. */
  public double addAndDot(
      double a, double[] x, double[] y, double[] z, double[] weights, int from, int to) {
    double sum = 0;
    for (int i = from; i < to; i++) {
      y[i] += x[i] * a;
      sum += (y[i] * weights[i]) * (z[i] * weights[i]);
    }
    return sum;
  }

  /** y += a x. */
  public void add(double a, double[] x, double[] y, int from, int to) {
    for (int i = from; i < to; i++) {
      y[i] += x[i] * a;
    }
  }

  /** Adds a times a run of x to a run of y. The runs may be in one array, but must not overlap. */
  public void addShifted(double a, double[] x, int xFrom, double[] y, int yFrom, int count) {
    for (int i = 0; i < count; i++) {
      y[yFrom + i] += a * x[xFrom + i];
    }
  }

  /**
   * target −= Σ target[k] columns[k] over the four k from {@code first}, which lie out of range.
   */
  public void eliminate(double[][] columns, int first, double[] target, int from, int to) {
    double[] c0 = columns[first];
    double[] c1 = columns[first + 1];
    double[] c2 = columns[first + 2];
    double[] c3 = columns[first + 3];
    double a0 = target[first];
    double a1 = target[first + 1];
    double a2 = target[first + 2];
    double a3 = target[first + 3];
    for (int i = from; i < to; i++) {
      target[i] -= (c0[i] * a0 + c1[i] * a1) + (c2[i] * a2 + c3[i] * a3);
    }
  }

  /** out = a x + b y. */
  public static void sum(double a, double[] x, double b, double[] y, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = a * x[i] + b * y[i];
    }
  }

  /** out = a x. */
  public static void scale(double a, double[] x, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = a * x[i];
    }
  }

  /** out = a (x − y) + b z. */
  public static void differenceSum(
      double a, double[] x, double[] y, double b, double[] z, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = a * (x[i] - y[i]) + b * z[i];
    }
  }

  /** weights = 1 / (relative |value| + absolute). */
  public static void weigh(double relative, double[] absolute, double[] value, double[] weights) {
    for (int i = 0; i < weights.length; i++) {
      weights[i] = 1 / (relative * Math.abs(value[i]) + absolute[i]);
    }
  }

  /** out = Σ coefficients[j] vectors[j] over the first {@code count}, the last one first. */
  public final void combine(double[][] vectors, int count, double[] coefficients, double[] out) {
    scale(coefficients[count - 1], vectors[count - 1], out);
    for (int j = count - 2; j >= 0; j--) {
      add(coefficients[j], vectors[j], out, 0, out.length);
    }
  }
}
