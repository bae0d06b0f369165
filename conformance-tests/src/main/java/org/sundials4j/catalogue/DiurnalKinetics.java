package org.sundials4j.catalogue;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sensitivities.Corrector;

/**
 * Singlet oxygen c1 and ozone c2 in a slice of the upper atmosphere over a day: the examples cvkx,
 * cvkxb and cvfkx of the CVODES user guide, equations (29) and (30).
 *
 * <pre>
 * c'  = Kh c_xx + V c_x + (Kv0 exp(y / 5) c_y)_y + R
 * R1  = −q1 c1 c3 − q2 c1 c2 + 2 q3 c3 + q4 c2
 * R2  =  q1 c1 c3 − q2 c1 c2 − q4 c2
 * </pre>
 *
 * Here 0 ≤ x ≤ 20 and 30 ≤ y ≤ 50, the normal derivatives are zero, and qi = exp(−ai / sin ωt) by
 * day and 0 by night. The parameters are (q1, q2, c3, a3, a4, Kh, V, Kv0).
 */
public final class DiurnalKinetics {
  private static final int Q1 = 0;
  private static final int Q2 = 1;
  private static final int C3 = 2;
  private static final int A3 = 3;
  private static final int A4 = 4;
  private static final int KH = 5;
  private static final int V = 6;
  private static final int KV0 = 7;

  private static final double EXTENT = 20;
  private static final double LOWEST = 30;
  private static final double HALF_DAY = 43_200;
  private static final int SIDE = 10;

  private DiurnalKinetics() {}

  static List<Case> cases() {
    KrylovSolver gmres = LinearSolver.gmres();
    KrylovSolver blocks = gmres.withLeftPreconditioner(blockDiagonal(SIDE));
    Preconditioner band = Preconditioner.band(2, 2);
    Sensitivities none = Sensitivities.none();
    Sensitivities rates = Sensitivities.parameters(Q1, Q2);
    return List.of(
        solving("cvkx, left blocks", blocks, none, "diurnal"),
        solving("cvkxb, left band", gmres.withLeftPreconditioner(band), none, "diurnal"),
        solving("cvkxb, right band", gmres.withRightPreconditioner(band), none, "diurnal"),
        solving(
            "cvfkx, simultaneous",
            blocks,
            rates.withCorrector(Corrector.SIMULTANEOUS),
            "diurnal-sensitivities"),
        solving(
            "cvfkx, one at a time, no error control",
            blocks,
            rates.withCorrector(Corrector.ONE_AT_A_TIME).withoutErrorControl(),
            "diurnal-sensitivities"));
  }

  /**
   * Returns the problem in central differences on side × side points, stored row by row from the
   * bottom, with c1 and c2 of a point together. The guide's side is 10.
   */
  public static OdeProblem problem(int side) {
    MirroredGrid grid = new MirroredGrid(side, 2);
    double[] start = new double[grid.size()];
    Arrays.setAll(
        start,
        at ->
            (at % 2 == 0 ? 1e6 : 1e12)
                * profile(grid.position(grid.column(at)))
                * profile(grid.position(grid.row(at))));
    return OdeProblem.builder(
            (t, c, p, cdot) -> {
              react(t, c, p, cdot);
              for (int row = 0; row < side; row++) {
                addTransport(grid, row, c, p, cdot);
              }
            })
        .initialState(start)
        .parameters(1.63e-16, 4.66e-16, 3.7e16, 22.62, 7.601, 4e-6, 1e-3, 1e-8)
        .build();
  }

  /** Returns the preconditioner made of the 2 × 2 diagonal blocks of the Newton matrix. */
  public static Preconditioner blockDiagonal(int side) {
    MirroredGrid grid = new MirroredGrid(side, 2);
    return Preconditioner.custom(
        () ->
            new BlockDiagonalSolver(
                2,
                IntStream.range(0, grid.cells()).toArray(),
                (matrix, cell, block) -> diagonalBlock(grid, matrix, 2 * cell, block)));
  }

  private static double profile(double position) {
    double square = Math.pow(2 * position - 1, 2);
    return 1 - square + square * square / 2;
  }

  private static double photolysis(double attenuation, double time) {
    double sun = Math.sin(Math.PI * time / HALF_DAY);
    return sun > 0 ? Math.exp(-attenuation / sun) : 0;
  }

  private static void react(double time, double[] c, double[] p, double[] cdot) {
    double fromOxygen = 2 * photolysis(p[A3], time) * p[C3];
    double q4 = photolysis(p[A4], time);
    for (int at = 0; at < c.length; at += 2) {
      double toOzone = p[Q1] * c[at] * p[C3] - q4 * c[at + 1];
      double lost = p[Q2] * c[at] * c[at + 1];
      cdot[at] = fromOxygen - toOzone - lost;
      cdot[at + 1] = toOzone - lost;
    }
  }

  private static void addTransport(
      MirroredGrid grid, int row, double[] c, double[] p, double[] cdot) {
    double sideways = horizontalExchange(grid, p);
    double drift = p[V] / (2 * spacing(grid));
    double downwards = verticalExchange(grid, p, row - 0.5);
    double upwards = verticalExchange(grid, p, row + 0.5);
    for (int at = grid.index(0, row); at < grid.index(0, row + 1); at++) {
      cdot[at] +=
          (sideways - drift) * (c[grid.west(at)] - c[at])
              + (sideways + drift) * (c[grid.east(at)] - c[at])
              + downwards * (c[grid.south(at)] - c[at])
              + upwards * (c[grid.north(at)] - c[at]);
    }
  }

  private static void diagonalBlock(
      MirroredGrid grid, NewtonMatrix matrix, int at, double[][] block) {
    double[] c = matrix.state();
    double[] p = matrix.parameters();
    double q4 = photolysis(p[A4], matrix.time());
    double outflow =
        2 * horizontalExchange(grid, p)
            + verticalExchange(grid, p, grid.row(at) - 0.5)
            + verticalExchange(grid, p, grid.row(at) + 0.5);
    block[0][0] = -p[Q1] * p[C3] - p[Q2] * c[at + 1] - outflow;
    block[0][1] = q4 - p[Q2] * c[at];
    block[1][0] = p[Q1] * p[C3] - p[Q2] * c[at + 1];
    block[1][1] = -q4 - p[Q2] * c[at] - outflow;
  }

  private static double spacing(MirroredGrid grid) {
    return EXTENT / (grid.side() - 1);
  }

  private static double horizontalExchange(MirroredGrid grid, double[] p) {
    return p[KH] / (spacing(grid) * spacing(grid));
  }

  /** Returns Kv / Δy² at a level, which is counted in rows and lies between two. */
  private static double verticalExchange(MirroredGrid grid, double[] p, double level) {
    double spacing = spacing(grid);
    return p[KV0] * Math.exp((LOWEST + level * spacing) / 5) / (spacing * spacing);
  }

  private static Case solving(
      String name, KrylovSolver solver, Sensitivities sensitivities, String table) {
    IntegratorOptions options =
        Catalogue.tolerances(1e-8, 1e-4).linearSolver(solver).sensitivities(sensitivities).build();
    return Case.of(name, problem(SIDE), options, ReferenceTable.read(table));
  }
}
