package org.sundials4j.examples;

import java.util.Arrays;
import java.util.Locale;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.mpi.MpiSpace;
import org.sundials4j.mpi.Share;

/**
 * Fisher's equation u' = u_xx + u (1 − u) on a line that is split among MPI ranks, compared with
 * its exact front of speed 5/√6. Run it as {@code ./run mpi -n 4 TravellingFront.java}.
 */
public final class TravellingFront {
  private static final int POINTS = 2000;
  private static final double SPACING = 0.05;
  private static final double LEFT_END = -30;

  private TravellingFront() {}

  public static void main(String[] args) {
    try (MpiSpace world = MpiSpace.world()) {
      Share mine = world.share(POINTS);
      double[] start = new double[mine.count()];
      Arrays.setAll(start, i -> exact(0, mine.start() + i));
      OdeProblem front =
          OdeProblem.builder((t, u, p, udot) -> rates(world, mine, t, u, udot))
              .initialState(start)
              .vectorSpace(world)
              .build();
      // Each rank factors the tridiagonal block of its own points.
      Preconditioner blocks =
          Preconditioner.band(1, 1)
              .withLocalFunction((t, u, p, udot) -> ratesBetween(0, u, 0, udot));
      IntegratorOptions options =
          IntegratorOptions.builder()
              .linearSolver(LinearSolver.gmres().withDimension(10).withLeftPreconditioner(blocks))
              .build();

      Trajectory run = Sundials.backend().solve(front, options, 5, 10, 15, 20);

      for (int k = 0; k < run.size(); k++) {
        double[] u = world.gather(run.state(k));
        if (world.rank() == 0) {
          report(run.time(k), u);
        }
      }
    }
  }

  /** Fetches the neighbours' nearest values; at the ends of the line, the boundary values. */
  private static void rates(MpiSpace world, Share mine, double t, double[] u, double[] udot) {
    double left = world.exchange(mine.next(), u[u.length - 1], mine.previous(), exact(t, -1));
    double right = world.exchange(mine.previous(), u[0], mine.next(), exact(t, POINTS));
    ratesBetween(left, u, right, udot);
  }

  private static void ratesBetween(double left, double[] u, double right, double[] udot) {
    for (int i = 0; i < u.length; i++) {
      double before = i > 0 ? u[i - 1] : left;
      double after = i < u.length - 1 ? u[i + 1] : right;
      udot[i] = (before - 2 * u[i] + after) / (SPACING * SPACING) + u[i] * (1 - u[i]);
    }
  }

  /** The solution of Ablowitz and Zeppetella. */
  private static double exact(double t, int point) {
    double x = LEFT_END + point * SPACING;
    return Math.pow(1 + Math.exp(x / Math.sqrt(6) - 5 * t / 6), -2);
  }

  private static void report(double t, double[] u) {
    double error = 0;
    for (int i = 0; i < POINTS; i++) {
      error = Math.max(error, Math.abs(u[i] - exact(t, i)));
    }
    long behind = Arrays.stream(u).filter(value -> value > 0.25).count();
    System.out.printf(
        Locale.ROOT,
        "t = %2.0f: the front is at x = %5.2f, and the largest error is %.1e%n",
        t,
        LEFT_END + behind * SPACING,
        error);
  }
}
