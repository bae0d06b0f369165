package org.sundials4j.model;

import org.sundials4j.kernel.Kernels;

/**
 * A difference formula: g'(0) ≈ Σ weight[k] g(offset[k] σ) / (divisor σ). The last weight is −1.
 */
final class Stencil {
  static final Stencil FORWARD = new Stencil(new double[] {1, 0}, new double[] {1, -1}, 1);
  static final Stencil CENTRAL = new Stencil(new double[] {1, -1}, new double[] {1, -1}, 2);
  static final Stencil FOURTH_ORDER =
      new Stencil(new double[] {1, -1, -2, 2}, new double[] {8, -8, 1, -1}, 12);

  /** Of second order, for a point at the edge of the function's domain. */
  static final Stencil ONE_SIDED = new Stencil(new double[] {1, 0, 2}, new double[] {4, -3, -1}, 2);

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
      Kernels kernels,
      double[] scratch,
      double[] out) {
    for (int k = 0; k < offsets.length; k++) {
      double step = offsets[k] * sigma;
      if (!line.evaluate(step * stateShare, step * parameterShare, k == 0 ? out : scratch)) {
        return false;
      }
      // Scaled last, so that a component that does not vary comes out exactly zero.
      if (k == offsets.length - 1) {
        kernels.differenceSum(1 / (divisor * sigma), out, scratch, 0, out, out);
      } else if (k > 0) {
        kernels.sum(k == 1 ? weights[0] : 1, out, weights[k], scratch, out);
      }
    }
    return true;
  }
}
