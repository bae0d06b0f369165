package org.sundials4j.model;

/** One difference quotient of each component along a line, with estimates of its two errors. */
final class Quotient {
  final double[] value;
  final double[] truncation;
  final double[] noise;

  private final Line line;
  private final double[] base;
  private final double[] terms;
  private final double[][] samples;
  private int order;
  private Stencil sampled = Stencil.of(1, false);

  /**
   * Creates a quotient that reads the function's value and the size of its terms from the given
   * arrays, and takes its samples in four others.
   */
  Quotient(Line line, double[] base, double[] terms, double[][] samples) {
    this.line = line;
    this.base = base;
    this.terms = terms;
    this.samples = samples;
    value = new double[base.length];
    truncation = new double[base.length];
    noise = new double[base.length];
  }

  /**
   * Takes the quotient, and returns false if the function refuses on every side. It is one-sided
   * beside a bound, and where the function ends, as a square root does at zero.
   *
   * @param step the largest increment σ
   * @param scale the σ that would change some argument by its own size
   * @param rounding the rounding error of each component of the function
   */
  boolean take(int order, double step, double scale, double[] rounding) {
    this.order = order;
    double share = Math.min(step / scale, Stencil.balancedIncrement(order));
    boolean near = line.split(step, Line.Signs.USUAL);
    if (near
        ? takeOneSided(step, share, rounding)
        : add(Stencil.of(order, false), step, Line.Part.WHOLE, share, rounding)) {
      return true;
    }
    line.split(step, Line.Signs.ALL);
    if (takeOneSided(step, share, rounding)) {
      return true;
    }
    line.split(-step, Line.Signs.REQUIRED);
    return takeOneSided(-step, share, rounding);
  }

  /** Returns the highest coefficient of a component in the last samples, rounding and all. */
  double roughness(int component) {
    double highest = Math.abs(coefficient(sampled, order, component));
    return order < 4 ? highest : Math.max(highest, Math.abs(coefficient(sampled, 3, component)));
  }

  private boolean takeOneSided(double step, double share, double[] rounding) {
    Stencil stencil = Stencil.of(order, true);
    return add(stencil, step, Line.Part.FREE, share, rounding)
        && (!line.isBlocked() || add(stencil, -step, Line.Part.BLOCKED, share, rounding));
  }

  /** Differences along one part of the direction. The blocked part adds to the free one. */
  private boolean add(
      Stencil stencil, double step, Line.Part part, double share, double[] rounding) {
    for (int j = 0; j < order; j++) {
      if (!line.evaluate(stencil.offset(j) * step, part, samples[j])) {
        return false;
      }
    }
    sampled = stencil;
    boolean adds = part == Line.Part.BLOCKED;
    switch (order) {
      case 1 -> firstOrder(1 / step, rounding, adds);
      case 2 -> secondOrder(stencil, 1 / step, share, rounding, adds);
      default -> fourthOrder(stencil, 1 / step, rounding, adds);
    }
    return true;
  }

  private void firstOrder(double perStep, double[] rounding, boolean adds) {
    for (int i = 0; i < base.length; i++) {
      put(i, perStep, samples[0][i] - base[i], 0, rounding[i], adds);
    }
  }

  /**
   * The first term left out is extrapolated as a₃ ≈ a₂²/a₁. As a₁ may be small by cancellation, the
   * change that is usual for terms of this size is added to it.
   */
  private void secondOrder(
      Stencil stencil, double perStep, double share, double[] rounding, boolean adds) {
    double[] first = stencil.weights(1);
    double[] second = stencil.weights(2);
    double gain = stencil.gain(1);
    double margin = 2 * stencil.gain(2);
    double[] one = samples[0];
    double[] other = samples[1];
    for (int i = 0; i < base.length; i++) {
      double d0 = one[i] - base[i];
      double d1 = other[i] - base[i];
      double a1 = first[0] * d0 + first[1] * d1;
      double a2 = Math.abs(second[0] * d0 + second[1] * d1) - margin * rounding[i];
      double a3 = a2 > 0 ? a2 * (a2 / (Math.abs(a1) + share * terms[i] + a2)) : 0;
      put(i, perStep, a1, a3, gain * rounding[i], adds);
    }
  }

  /** Likewise a₅ ≈ ρ² max(a₃, a₄), where ρ is the ratio by which the coefficients fall. */
  private void fourthOrder(Stencil stencil, double perStep, double[] rounding, boolean adds) {
    for (int i = 0; i < base.length; i++) {
      double a1 = coefficient(stencil, 1, i);
      double high =
          Math.max(
              Math.abs(coefficient(stencil, 3, i)) - 2 * stencil.gain(3) * rounding[i],
              Math.abs(coefficient(stencil, 4, i)) - 2 * stencil.gain(4) * rounding[i]);
      double a5 = 0;
      if (high > 0) {
        double bySecond = high / Math.abs(coefficient(stencil, 2, i));
        a5 = high * Math.min(1, Math.min(bySecond * bySecond, high / Math.abs(a1)));
      }
      put(i, perStep, a1, a5, stencil.gain(1) * rounding[i], adds);
    }
  }

  private double coefficient(Stencil stencil, int power, int component) {
    double[] weights = stencil.weights(power);
    double sum = 0;
    for (int j = 0; j < weights.length; j++) {
      sum += weights[j] * (samples[j][component] - base[component]);
    }
    return sum;
  }

  private void put(int i, double perStep, double a1, double omitted, double error, boolean adds) {
    value[i] = (adds ? value[i] : 0) + perStep * a1;
    truncation[i] = (adds ? truncation[i] : 0) + Math.abs(perStep) * omitted;
    noise[i] = (adds ? noise[i] : 0) + Math.abs(perStep) * error;
  }
}
