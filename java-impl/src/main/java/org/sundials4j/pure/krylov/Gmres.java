package org.sundials4j.pure.krylov;

import java.util.Arrays;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.model.Counters;
import org.sundials4j.model.Norms;
import org.sundials4j.pure.kernel.Kernels;

/** Restarted GMRES (Saad and Schultz, 1986), and its flexible form (Saad, 1993). */
final class Gmres extends KrylovMethod {
  /** If orthogonalizing leaves less than this of a vector, rounding may have spoilt it. */
  private static final double CANCELLATION = 1e-4;

  private final int cycles;
  private final boolean classical;
  private final boolean flexible;
  private final double[][] basis;

  /** P₂⁻¹ of each basis vector in the flexible form; otherwise one scratch vector throughout. */
  private final double[][] directions;

  private final double[] update;

  /** The columns of the Hessenberg matrix, made triangular by plane rotations as they come. */
  private final double[][] hessenberg;

  private final double[] cosines;
  private final double[] sines;
  private final double[] rotatedResidual;
  private final double[] coefficients;

  Gmres(KrylovSolver settings, KrylovSystem system, int size, Norms norms, Counters counters) {
    super(settings, system, size, norms, counters);
    int dimension = mostIterations;
    cycles = settings.restarts();
    classical = settings.gramSchmidt() == KrylovSolver.GramSchmidt.CLASSICAL;
    flexible =
        settings.kind() == LinearSolver.Kind.FLEXIBLE_GMRES && system.hasRightPreconditioner();
    basis = new double[dimension + 1][];
    Arrays.setAll(basis, k -> newVector());
    update = newVector();
    directions = new double[dimension][];
    Arrays.setAll(directions, k -> flexible ? newVector() : update);
    hessenberg = new double[dimension][];
    Arrays.setAll(hessenberg, k -> new double[k + 2]);
    cosines = new double[dimension];
    sines = new double[dimension];
    rotatedResidual = new double[dimension + 1];
    coefficients = new double[dimension + 1];
  }

  @Override
  double iterate(double[] b, double norm, double tolerance) {
    double residual = norm;
    Kernels.scale(1 / norm, b, basis[0]);
    for (int cycle = 0; ; cycle++) {
      rotatedResidual[0] = residual;
      int count = 0;
      boolean singular = false;
      while (count < mostIterations && residual > tolerance && !singular) {
        countIteration();
        if (!apply(basis[count], directions[count], basis[count + 1])) {
          return REFUSED;
        }
        double length = orthogonalize(count);
        singular = !rotate(count);
        if (!singular) {
          residual = Math.abs(rotatedResidual[++count]);
          if (residual > tolerance) {
            Kernels.scale(1 / length, basis[count], basis[count]);
          }
        }
      }
      addSolution(count, cycle == 0, b);
      if (residual <= tolerance || singular || cycle == cycles) {
        return flexible || system.preconditionRight(b) ? residual : REFUSED;
      }
      restartFromResidual(count);
    }
  }

  /** Makes basis vector k + 1 orthogonal to those before, and returns its length. */
  private double orthogonalize(int k) {
    double[] column = hessenberg[k];
    Arrays.fill(column, 0);
    double square = classical ? projectAtOnce(k) : projectInTurn(k);
    double removed = 0;
    for (int j = 0; j <= k; j++) {
      removed += column[j] * column[j];
    }
    if (square < CANCELLATION * CANCELLATION * removed) {
      square = classical ? projectAtOnce(k) : projectInTurn(k);
    }
    column[k + 1] = Math.sqrt(square);
    return column[k + 1];
  }

  /** Each pass removes one component and measures the next; the last measures what is left. */
  private double projectInTurn(int k) {
    double[] v = basis[k + 1];
    double component = dot(v, basis[0]);
    for (int j = 0; j <= k; j++) {
      hessenberg[k][j] += component;
      component = mean(kernels.addAndDot(-component, basis[j], v, basis[j + 1], weights, 0, size));
    }
    return component;
  }

  private double projectAtOnce(int k) {
    double[] v = basis[k + 1];
    for (int j = 0; j <= k; j++) {
      coefficients[j] = kernels.dot(v, basis[j], weights, 0, size);
    }
    norms.space().sumEach(coefficients, k + 1);
    for (int j = 0; j <= k; j++) {
      double component = coefficients[j] / (double) norms.globalSize();
      hessenberg[k][j] += component;
      kernels.add(-component, basis[j], v, 0, size);
    }
    return dot(v, v);
  }

  /** Brings column k to triangular form, and returns false if it is zero or not finite. */
  private boolean rotate(int k) {
    double[] column = hessenberg[k];
    for (int j = 0; j < k; j++) {
      double upper = cosines[j] * column[j] + sines[j] * column[j + 1];
      column[j + 1] = cosines[j] * column[j + 1] - sines[j] * column[j];
      column[j] = upper;
    }
    double radius = Math.hypot(column[k], column[k + 1]);
    if (radius == 0 || !Double.isFinite(radius)) {
      return false;
    }
    cosines[k] = column[k] / radius;
    sines[k] = column[k + 1] / radius;
    column[k] = radius;
    rotatedResidual[k + 1] = -sines[k] * rotatedResidual[k];
    rotatedResidual[k] *= cosines[k];
    return true;
  }

  private void addSolution(int count, boolean first, double[] x) {
    for (int k = count - 1; k >= 0; k--) {
      double sum = rotatedResidual[k];
      for (int j = k + 1; j < count; j++) {
        sum -= hessenberg[j][k] * coefficients[j];
      }
      coefficients[k] = sum / hessenberg[k][k];
    }
    if (first) {
      Arrays.fill(x, 0);
    }
    for (int k = 0; k < count; k++) {
      kernels.add(coefficients[k], flexible ? directions[k] : basis[k], x, 0, size);
    }
  }

  /** The residual is the last unit vector rotated back, so it needs no product with the matrix. */
  private void restartFromResidual(int count) {
    double carried = Math.signum(rotatedResidual[count]);
    for (int k = count - 1; k >= 0; k--) {
      coefficients[k + 1] = cosines[k] * carried;
      carried *= -sines[k];
    }
    coefficients[0] = carried;
    kernels.combine(basis, count + 1, coefficients, update);
    System.arraycopy(update, 0, basis[0], 0, size);
  }
}
