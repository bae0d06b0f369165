package org.sundials4j.model;

import java.util.Arrays;
import org.sundials4j.kernel.Kernels;

/** J v ≈ (F(u + σ v) − F(u)) / σ, with the increment of Brown and Saad (1990). */
final class DifferenceProduct implements JacobianProduct.Operator {
  private final NonlinearModel model;
  private final Kernels kernels;
  private final double[] moved;
  private final double[] sums = new double[3];

  DifferenceProduct(NonlinearModel model) {
    this.model = model;
    kernels = model.norms().kernels();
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
    sums[0] = kernels.dot(v, u, weights);
    sums[1] = kernels.magnitude(v, weights);
    sums[2] = kernels.dot(v, v, weights);
    model.space().sumEach(sums, sums.length);
    double reach = Math.copySign(Math.max(Math.abs(sums[0]), sums[1]), sums[0]);
    return Math.sqrt(model.options().functionPrecision()) * reach / sums[2];
  }

  private boolean difference(Linearization at, double[] v, double sigma, double[] out) {
    kernels.sum(1, at.state(), sigma, v, moved);
    if (!model.evaluateNear(at, moved, out)) {
      return false;
    }
    kernels.differenceSum(1 / sigma, out, at.functionValue(), 0, out, out);
    return true;
  }
}
