package org.sundials4j.catalogue;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Structure;

/** Bratu's problem −Δu = λ exp(μ u) on the unit square, zero on its edge, with p = (λ, μ). */
public final class Bratu {
  private Bratu() {}

  /** Returns the five-point equations on {@code side²} inner points, at λ = 6 and μ = 1. */
  public static NonlinearProblem problem(int side) {
    int size = side * side;
    int[][] pattern = new int[size][];
    Arrays.setAll(
        pattern,
        k ->
            IntStream.of(
                    k - side,
                    k % side == 0 ? -1 : k - 1,
                    (k + 1) % side == 0 ? -1 : k + 1,
                    k + side)
                .filter(neighbour -> neighbour >= 0 && neighbour < size)
                .toArray());
    return NonlinearProblem.builder((u, p, f) -> residual(side, u, p, f))
        .initialGuess(new double[size])
        .parameters(6, 1)
        .structure(Structure.sparse(pattern))
        .build();
  }

  /** Returns GMRES, preconditioned by one multigrid cycle; {@code side + 1} is a power of two. */
  public static KrylovSolver multigridGmres(int side) {
    return LinearSolver.gmres()
        .withDimension(20)
        .withRightPreconditioner(Preconditioner.custom(() -> new PoissonCycle(side)));
  }

  private static void residual(int side, double[] u, double[] p, double[] f) {
    double overSpacingSquared = (side + 1.0) * (side + 1.0);
    for (int row = 0, k = 0; row < side; row++) {
      for (int column = 0; column < side; column++, k++) {
        double neighbours =
            (column > 0 ? u[k - 1] : 0)
                + (column < side - 1 ? u[k + 1] : 0)
                + (row > 0 ? u[k - side] : 0)
                + (row < side - 1 ? u[k + side] : 0);
        f[k] = (4 * u[k] - neighbours) * overSpacingSquared - p[0] * Math.exp(p[1] * u[k]);
      }
    }
  }
}
