package org.sundials4j.model;

import java.util.Arrays;

/** J v ≈ (F(u + σ v) − F(u)) / σ, with the increment of Brown and Saad (1990). */
final class DifferenceProduct implements JacobianProduct.Operator {
  private final NonlinearModel model;
  private final double[] moved;
  private final double[] sums = new double[3];

  DifferenceProduct(NonlinearModel model) {
    this.model = model;
    moved = new double[model.size()];
  }

  @Override
  public boolean multiply(Linearization at, double[] v, double[] out) {
    double sigma = increment(at.state(), v);
    if (!Double.isFinite(sigma) || sigma == 0) {
      Arrays.fill(out, 0); // v is zero, or beyond use.
      return true;
    }
    long refusals = model.guard().refusals();
    if (!difference(at, v, sigma, out) && !difference(at, v, -sigma, out)) {
      return false;
    }
    model.guard().forgiveSince(refusals);
    return true;
  }

  /** σ = ± √U max(|u · v|, ‖v‖₁) / ‖v‖², in scaled variables and with the sign of u · v. */
  private double increment(double[] u, double[] v) {
    double[] weights = model.stateScaling().weights();
    double along = 0;
    double absolute = 0;
    double square = 0;
    for (int i = 0; i < v.length; i++) {
      double scaled = v[i] * weights[i];
      along += scaled * (u[i] * weights[i]);
      absolute += Math.abs(scaled);
      square += scaled * scaled;
    }
    sums[0] = along;
    sums[1] = absolute;
    sums[2] = square;
    model.space().sumEach(sums, sums.length);
    double reach = Math.copySign(Math.max(Math.abs(sums[0]), sums[1]), sums[0]);
    return Math.sqrt(model.options().functionPrecision()) * reach / sums[2];
  }

  private boolean difference(Linearization at, double[] v, double sigma, double[] out) {
    double[] u = at.state();
    for (int i = 0; i < u.length; i++) {
      moved[i] = u[i] + sigma * v[i];
    }
    if (!model.evaluateNear(at, moved, out)) {
      return false;
    }
    double[] base = at.functionValue();
    double reciprocal = 1 / sigma;
    for (int i = 0; i < out.length; i++) {
      out[i] = (out[i] - base[i]) * reciprocal;
    }
    return true;
  }
}
