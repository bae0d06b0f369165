package org.sundials4j.model;

import java.util.Arrays;
import org.sundials4j.VectorSpace;

/** A diagonal matrix D of reciprocal typical sizes, and the norms of D x. */
public final class Scaling {
  private final double[] weights;
  private final VectorSpace space;

  Scaling(String name, double[] typical, int size, VectorSpace space) {
    if (typical.length != 1 && typical.length != size) {
      throw new IllegalArgumentException(
          name + " must have length 1 or " + size + ", but has length " + typical.length);
    }
    this.space = space;
    weights = new double[size];
    Arrays.setAll(weights, i -> 1 / typical[typical.length == 1 ? 0 : i]);
  }

  /** Returns the diagonal of D, which nobody changes. */
  public double[] weights() {
    return weights;
  }

  /** Returns the size of a component, or its typical size if that is larger. */
  public double size(double[] x, int component) {
    return Math.max(Math.abs(x[component]), 1 / weights[component]);
  }

  /** Returns ‖D x‖∞, which is infinite if x holds a NaN. */
  public double maxNorm(double[] x) {
    double largest = 0;
    for (int i = 0; i < x.length; i++) {
      double size = Math.abs(x[i] * weights[i]);
      if (!(size <= largest)) {
        largest = Double.isNaN(size) ? Double.POSITIVE_INFINITY : size;
      }
    }
    return space.max(largest);
  }

  /** Returns ‖D x‖₂, also where its square is out of range. */
  public double norm(double[] x) {
    double square = dot(x, x, 1);
    if (square > 1e-280 && square < 1e280) {
      return Math.sqrt(square);
    }
    double largest = maxNorm(x);
    return largest < Double.MIN_NORMAL || Double.isInfinite(largest)
        ? largest
        : largest * Math.sqrt(dot(x, x, largest));
  }

  /** Returns (D x) · (D y) / unit². */
  public double dot(double[] x, double[] y, double unit) {
    double reciprocal = 1 / unit;
    double sum = 0;
    for (int i = 0; i < x.length; i++) {
      double weight = weights[i] * reciprocal;
      sum += (x[i] * weight) * (y[i] * weight);
    }
    return space.sum(sum);
  }

  /** Returns the largest change that a step makes to a component of x, relative to its size. */
  public double relativeLength(double[] step, double[] x) {
    double largest = 0;
    for (int i = 0; i < x.length; i++) {
      double change = Math.abs(step[i] * weights[i]);
      double size = Math.abs(x[i] * weights[i]) + 1;
      if (change > largest * size) {
        largest = change / size;
      }
    }
    return space.max(largest);
  }
}
