package org.sundials4j.pure.newton;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sundials4j.Counter;
import org.sundials4j.model.Equations;
import org.sundials4j.model.JacobianProduct;
import org.sundials4j.model.LinearPlan;
import org.sundials4j.model.Linearization;
import org.sundials4j.pure.kernel.Kernels;
import org.sundials4j.pure.krylov.KrylovMethod;
import org.sundials4j.pure.krylov.KrylovSystem;

/** Solves by a Krylov method, from products with the current Jacobian. */
final class MatrixFreeSystem implements NewtonSystem, KrylovSystem {
  private static final int MOST_PRODUCT_ATTEMPTS = 3;

  /** A residual of this many times the linear tolerance is by default that of Newton's method. */
  private static final double MOST_SHORTFALL = 20;

  private final Equations equations;
  private final JacobianProduct product;
  private final double toleranceFactor;
  private final NewtonSystem left;
  private final NewtonSystem right;
  private final KrylovMethod method;
  private final Kernels kernels;
  private final double[] moved;
  private @Nullable Linearization point;
  private boolean near;

  MatrixFreeSystem(LinearPlan.Krylov plan, Equations equations, int size) {
    this.equations = equations;
    product = plan.product();
    toleranceFactor = plan.settings().toleranceFactor();
    left = NewtonSystem.of(plan.left(), equations, size);
    right = NewtonSystem.of(plan.right(), equations, size);
    kernels = Kernels.forLength(size);
    moved = new double[size];
    method = KrylovMethod.of(plan.settings(), this, size, equations.norms(), equations.counters());
  }

  @Override
  public boolean needsSetUp() {
    return left.needsSetUp() || right.needsSetUp();
  }

  @Override
  public boolean lags() {
    return false;
  }

  @Override
  public boolean setUp(Linearization at, boolean refreshJacobian) {
    if (refreshJacobian) {
      equations.counters().add(Counter.PRECONDITIONER_EVALUATIONS);
    }
    return left.setUp(at, refreshJacobian) && right.setUp(at, refreshJacobian);
  }

  @Override
  public Result solve(
      Linearization at, double[] b, double[] weights, double tolerance, boolean first) {
    point = at;
    double target = toleranceFactor * tolerance;
    if (at.hasScaledResidual() && norm(b, weights) <= target) {
      // Already small enough. At first, b itself is kept as the correction, for the error estimate.
      if (!first) {
        Arrays.fill(b, 0);
      }
      return Result.SOLVED;
    }
    double residual = method.solve(b, weights, target);
    if (residual <= target) {
      return Result.SOLVED;
    }
    equations.counters().add(Counter.LINEAR_CONVERGENCE_FAILURES);
    near = residual <= MOST_SHORTFALL * target;
    return residual < method.startNorm() ? Result.IMPROVED : Result.FAILED;
  }

  @Override
  public boolean cameNear() {
    return near;
  }

  @Override
  public boolean multiply(double[] v, double[] out) {
    Linearization at = requireNonNull(point);
    equations.counters().add(Counter.JACOBIAN_PRODUCTS);
    if (product.isSupplied()) {
      boolean good = product.multiply(at, v, out);
      Kernels.sum(at.identityCoefficient(), v, at.jacobianCoefficient(), out, out);
      return good;
    }
    // J v ≈ (f(y + σ v) − f(y)) / σ, where σ v has norm one.
    double sigma = 1 / norm(v, at.errorWeights());
    if (Double.isInfinite(sigma)) {
      Arrays.fill(out, 0);
      return true;
    }
    for (int attempt = 0; attempt < MOST_PRODUCT_ATTEMPTS; attempt++, sigma /= -4) {
      Kernels.sum(1, at.state(), sigma, v, moved);
      if (equations.evaluateNear(at, moved, out)) {
        Kernels.differenceSum(
            at.jacobianCoefficient() / sigma,
            out,
            at.functionValue(),
            at.identityCoefficient(),
            v,
            out);
        return true;
      }
    }
    return false;
  }

  @Override
  public boolean preconditionLeft(double[] v) {
    return precondition(left, v);
  }

  @Override
  public boolean preconditionRight(double[] v) {
    return precondition(right, v);
  }

  @Override
  public boolean hasRightPreconditioner() {
    return right.needsSetUp();
  }

  private boolean precondition(NewtonSystem preconditioner, double[] v) {
    if (!preconditioner.needsSetUp()) {
      return true;
    }
    equations.counters().add(Counter.PRECONDITIONER_SOLVES);
    Linearization at = requireNonNull(point);
    return preconditioner.solve(at, v, at.errorWeights(), 0, true) == Result.SOLVED;
  }

  private double norm(double[] v, double[] weights) {
    return equations.norms().rootMeanSquare(kernels.dot(v, v, weights, 0, v.length));
  }

  @Override
  public long bytes() {
    return method.bytes() + left.bytes() + right.bytes() + 8L * moved.length;
  }
}
