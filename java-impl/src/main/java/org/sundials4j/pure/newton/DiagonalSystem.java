package org.sundials4j.pure.newton;

import org.sundials4j.model.Equations;
import org.sundials4j.model.Linearization;
import org.sundials4j.pure.kernel.Kernels;

/**
 * Takes the Jacobian to be the diagonal matrix that maps one small change of the state to the
 * change in f. The change follows the first right-hand side after a set-up, which is where Newton's
 * method is about to go.
 */
final class DiagonalSystem implements NewtonSystem {
  private static final double FRACTION = 0.1;

  private final Equations equations;
  private final double[] diagonal;
  private final double[] moved;
  private final double[] changed;
  private boolean stale;

  DiagonalSystem(Equations equations, int size) {
    this.equations = equations;
    diagonal = new double[size];
    moved = new double[size];
    changed = new double[size];
  }

  @Override
  public boolean lags() {
    return false;
  }

  @Override
  public boolean setUp(Linearization at, boolean refreshJacobian) {
    stale = true; // One call of f: not worth saving.
    return true;
  }

  @Override
  public Result solve(
      Linearization at, double[] b, double[] weights, double tolerance, boolean first) {
    if (stale && !estimate(at, b)) {
      return Result.FAILED;
    }
    for (int i = 0; i < b.length; i++) {
      b[i] /= at.identityCoefficient() + at.jacobianCoefficient() * diagonal[i];
    }
    return Result.SOLVED;
  }

  private boolean estimate(Linearization at, double[] direction) {
    double[] y = at.state();
    Kernels.sum(1, y, FRACTION, direction, moved);
    if (!equations.evaluateNear(at, moved, changed)) {
      return false;
    }
    for (int i = 0; i < y.length; i++) {
      double change = moved[i] - y[i];
      diagonal[i] =
          Math.abs(change) > 16 * Math.ulp(y[i])
              ? (changed[i] - at.functionValue()[i]) / change
              : 0;
    }
    stale = false;
    return true;
  }

  @Override
  public long bytes() {
    return 24L * diagonal.length;
  }
}
