package org.sundials4j.catalogue;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.SystemSolver;

/**
 * One multigrid V-cycle for the five-point −Δ on the unit square. The sweep after each coarse
 * correction mirrors the one before it, so the cycle is symmetric and serves the transpose too.
 */
final class PoissonCycle implements SystemSolver {
  private final int side;

  /** The grids have a rim of zeros. */
  private final int stride;

  private final double[] solution;
  private final double[] source;
  private final @Nullable PoissonCycle coarser;

  PoissonCycle(int side) {
    this.side = side;
    stride = side + 2;
    solution = new double[stride * stride];
    source = new double[stride * stride];
    coarser = side > 1 ? new PoissonCycle(side / 2) : null;
  }

  @Override
  public void solve(NewtonMatrix matrix, double[] vector) {
    for (int row = 0; row < side; row++) {
      System.arraycopy(vector, row * side, source, (row + 1) * stride + 1, side);
    }
    cycle();
    double spacingSquared = 1 / ((side + 1.0) * (side + 1.0));
    for (int row = 0; row < side; row++) {
      for (int column = 0; column < side; column++) {
        vector[row * side + column] = spacingSquared * solution[(row + 1) * stride + column + 1];
      }
    }
  }

  private void cycle() {
    Arrays.fill(solution, 0);
    relax(0);
    relax(1);
    if (coarser != null) {
      restrict(coarser);
      coarser.cycle();
      interpolate(coarser);
    }
    relax(1);
    relax(0);
  }

  /** Gauss-Seidel on the squares of one colour of a chessboard. */
  private void relax(int colour) {
    for (int row = 1; row <= side; row++) {
      for (int k = row * stride + 2 - (row + colour) % 2; k <= row * stride + side; k += 2) {
        solution[k] = (source[k] + neighbours(k)) / 4;
      }
    }
  }

  /** Full weighting. The residual is zero on the colour relaxed last, which leaves five points. */
  private void restrict(PoissonCycle coarse) {
    for (int row = 1; row <= coarse.side; row++) {
      for (int column = 1; column <= coarse.side; column++) {
        int k = 2 * (row * stride + column);
        double corners =
            residual(k - stride - 1)
                + residual(k - stride + 1)
                + residual(k + stride - 1)
                + residual(k + stride + 1);
        coarse.source[row * coarse.stride + column] = residual(k) + corners / 4;
      }
    }
  }

  /** Bilinear, on the colour that is not overwritten next. */
  private void interpolate(PoissonCycle coarse) {
    double[] from = coarse.solution;
    for (int row = 0; row <= coarse.side; row++) {
      for (int column = 0; column <= coarse.side; column++) {
        int c = row * coarse.stride + column;
        int k = 2 * (row * stride + column);
        solution[k] += from[c];
        solution[k + stride + 1] +=
            (from[c] + from[c + 1] + from[c + coarse.stride] + from[c + coarse.stride + 1]) / 4;
      }
    }
  }

  private double residual(int k) {
    return source[k] + neighbours(k) - 4 * solution[k];
  }

  private double neighbours(int k) {
    return solution[k - 1] + solution[k + 1] + solution[k - stride] + solution[k + stride];
  }
}
