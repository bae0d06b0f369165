package org.sundials4j.model;

/** A difference formula: g'(0) ≈ Σ weight[k] g(offset[k] σ) / (divisor σ). */
final class Stencil {
  static final Stencil FORWARD = new Stencil(new double[] {1, 0}, new double[] {1, -1}, 1);
  static final Stencil CENTRAL = new Stencil(new double[] {1, -1}, new double[] {1, -1}, 2);
  static final Stencil FOURTH_ORDER =
      new Stencil(new double[] {1, -1, 2, -2}, new double[] {8, -8, -1, 1}, 12);

  /** Of second order, for a point at the edge of the function's domain. */
  static final Stencil ONE_SIDED = new Stencil(new double[] {1, 2, 0}, new double[] {4, -1, -3}, 2);

  private final double[] offsets;
  private final double[] weights;
  private final double divisor;

  private Stencil(double[] offsets, double[] weights, double divisor) {
    this.offsets = offsets;
    this.weights = weights;
    this.divisor = divisor;
  }

  static Stencil ofOrder(int order) {
    return order == 1 ? FORWARD : order == 2 ? CENTRAL : FOURTH_ORDER;
  }

  /** Differences a line, moving its state and parameter parts by the given shares of σ. */
  boolean apply(
      Line line,
      double sigma,
      double stateShare,
      double parameterShare,
      double[] scratch,
      double[] out) {
    for (int k = 0; k < offsets.length; k++) {
      double step = offsets[k] * sigma;
      if (!line.evaluate(step * stateShare, step * parameterShare, k == 0 ? out : scratch)) {
        return false;
      }
      if (k > 0) {
        // Scaled last, so that a component that does not vary comes out exactly zero.
        combine(
            k == 1 ? weights[0] : 1,
            out,
            weights[k],
            scratch,
            k == offsets.length - 1 ? 1 / (divisor * sigma) : 1);
      }
    }
    return true;
  }

  private static void combine(double a, double[] x, double b, double[] y, double scale) {
    for (int i = 0; i < x.length; i++) {
      x[i] = (a * x[i] + b * y[i]) * scale;
    }
  }
}
