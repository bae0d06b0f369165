package org.sundials4j.catalogue;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.sundials4j.DaeProblem;
import org.sundials4j.Initialization;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Preconditioner;
import org.sundials4j.Structure;

/** Differential-algebraic systems. */
public final class Daes {
  /** A problem with options and an end time that suit it, and what is known of its end. */
  public record Entry(
      String name,
      DaeProblem problem,
      IntegratorOptions options,
      double end,
      List<Reference> references) {
    Entry(
        String name,
        DaeProblem problem,
        IntegratorOptions options,
        double end,
        Reference... references) {
      this(name, problem, options, end, List.of(references));
    }

    @Override
    public String toString() {
      return name;
    }
  }

  public static final Reference AKZO_NOBEL =
      Reference.state(
          "published: Mazzia and Magherini (2008), Table II.12.1",
          5,
          180,
          0.1150794920661702,
          0.1203831471567715e-2,
          0.1611562887407974,
          0.3656156421249283e-3,
          0.1708010885264404e-1,
          0.4873531310307455e-2);

  /** The start is an eigenvector of the differences; point 44 is next to the centre. */
  private static final Reference HEAT =
      Reference.of(
          "closed form",
          5,
          0.05,
          "u[44]",
          point -> new double[] {point.state()[44]},
          Math.pow(Math.sin(4 * Math.PI / 9), 2)
              * Math.exp(-1.5 * 4 * 81 * Math.pow(Math.sin(Math.PI / 18), 2) * 0.05));

  /** The capacitor's voltage v obeys τ v' + v = 5 cos ωt, with τ = (R1 + R2) C. */
  private static final Reference CIRCUIT =
      Reference.of(
          "closed form",
          6,
          2e-3,
          "v",
          point -> new double[] {point.state()[0] - point.state()[1]},
          5.0 / 17 * (Math.cos(2) + 4 * Math.sin(2) - Math.exp(-0.5)));

  private static final Reference VARYING_MASS =
      Reference.state("closed form", 6, 2, Math.exp(-1.4), 2 + Math.sin(6));

  private Daes() {}

  /** Returns the systems of index at most 1. */
  public static List<Entry> upToIndexOne() {
    IntegratorOptions usual = Catalogue.tolerances(1e-8, 1e-10).build();
    IntegratorOptions.Builder heat = Catalogue.tolerances(1e-7, 1e-9);
    return List.of(
        new Entry("Robertson as a DAE", robertson(), Catalogue.tolerances(1e-8, 1e-12).build(), 40),
        new Entry("Chemical Akzo Nobel", akzoNobel(), usual, 180, AKZO_NOBEL),
        new Entry(
            "2-D heat by band LU",
            heat(10),
            heat.linearSolver(LinearSolver.band()).build(),
            0.05,
            HEAT),
        new Entry(
            "2-D heat by sparse LU",
            heat(10),
            heat.linearSolver(LinearSolver.sparse()).build(),
            0.05,
            HEAT),
        new Entry(
            "2-D heat by GMRES",
            heat(10),
            heat.linearSolver(
                    LinearSolver.gmres()
                        .withDimension(12)
                        .withLeftPreconditioner(Preconditioner.band(1, 1)))
                .build(),
            0.05,
            HEAT),
        new Entry(
            "food web with fast predators",
            foodWeb(6),
            IntegratorOptions.builder()
                .tolerances(
                    1e-7,
                    IntStream.range(0, 72).mapToDouble(k -> k % 2 == 0 ? 1e-7 : 1e-3).toArray())
                .build(),
            0.5),
        new Entry("circuit with a floating capacitor", circuit(), usual, 2e-3, CIRCUIT),
        new Entry("state-dependent mass matrix", varyingMass(), usual, 2, VARYING_MASS));
  }

  public static List<Entry> all() {
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-7, new double[] {1e-8, 1e-8, 1e-8, 1e-8, 1e-2, 1e-2})
            .algebraicErrorControl(false)
            .build();
    return Stream.concat(
            upToIndexOne().stream(),
            Stream.of(new Entry("pendulum of index 2", pendulum(), options, 1)))
        .toList();
  }

  /** Robertson's kinetics, with the third equation replaced by the conservation of mass. */
  public static DaeProblem robertson() {
    return DaeProblem.builder(
            (t, y, yp, k, residual) -> {
              double net = k[0] * y[0] - k[1] * y[1] * y[2];
              residual[0] = yp[0] + net;
              residual[1] = yp[1] - net + k[2] * y[1] * y[1];
              residual[2] = y[0] + y[1] + y[2] - 1;
            })
        .initialState(1, 0, 0)
        .parameters(0.04, 1e4, 3e7)
        .algebraic(2)
        .build();
  }

  /** Section II.12 of Mazzia and Magherini (2008). F is not defined for y2 below zero. */
  public static DaeProblem akzoNobel() {
    return DaeProblem.builder(
            (t, y, yp, p, residual) -> {
              double root = Math.sqrt(y[1]);
              double v1 = p[0] * y[0] * y[0] * y[0] * y[0] * root;
              double net = p[1] * (y[2] * y[3] - y[0] * y[4] / p[4]);
              double v4 = p[2] * y[0] * y[3] * y[3];
              double v5 = p[3] * y[5] * y[5] * root;
              residual[0] = yp[0] + 2 * v1 - net + v4;
              residual[1] = yp[1] + (v1 + v5) / 2 + v4 - p[5] * (p[7] / p[8] - y[1]);
              residual[2] = yp[2] - v1 + net;
              residual[3] = yp[3] + net + 2 * v4;
              residual[4] = yp[4] - net - v5;
              residual[5] = p[6] * y[0] * y[3] - y[5];
            })
        .initialState(0.444, 0.00123, 0, 0.007, 0, 0)
        .parameters(18.7, 0.58, 0.09, 0.42, 34.4, 3.3, 115.83, 0.9, 737)
        .algebraic(5)
        .build();
  }

  /**
   * u_t = p0 u_xx + p1 u_yy on the unit square, with the boundary's points as algebraic unknowns
   * that are held at zero. It starts from sin πx sin πy, which the differences leave in shape.
   */
  public static DaeProblem heat(int side) {
    double[] start = new double[side * side];
    IntPredicate onBoundary =
        k -> k < side || k >= side * (side - 1) || k % side == 0 || k % side == side - 1;
    Arrays.setAll(
        start,
        k ->
            onBoundary.test(k)
                ? 0
                : Math.sin(Math.PI * (k % side) / (side - 1))
                    * Math.sin(Math.PI * Math.floorDiv(k, side) / (side - 1)));
    double scale = (side - 1.0) * (side - 1.0);
    return DaeProblem.builder(
            (t, u, up, p, residual) -> {
              System.arraycopy(u, 0, residual, 0, u.length);
              for (int row = 1; row < side - 1; row++) {
                for (int k = row * side + 1; k < (row + 1) * side - 1; k++) {
                  residual[k] =
                      up[k]
                          - scale
                              * (p[0] * (u[k - 1] - 2 * u[k] + u[k + 1])
                                  + p[1] * (u[k - side] - 2 * u[k] + u[k + side]));
                }
              }
            })
        .initialState(start)
        .parameters(1, 0.5)
        .algebraic(IntStream.range(0, start.length).filter(onBoundary).toArray())
        .structure(
            Structure.sparse(
                IntStream.range(0, start.length)
                    .mapToObj(
                        k ->
                            onBoundary.test(k)
                                ? new int[0]
                                : new int[] {k - side, k - 1, k + 1, k + side})
                    .toArray(int[][]::new)))
        .build();
  }

  /**
   * Prey and predators that diffuse on a square with closed edges, stored cell by cell. The
   * predators are so fast that their equations are algebraic, and their initial values are guesses.
   */
  public static DaeProblem foodWeb(int side) {
    int cells = side * side;
    double[] start = new double[2 * cells];
    Arrays.setAll(
        start, k -> k % 2 == 1 ? 1.2e5 : 10 + Math.sin(Math.PI * (k % (2 * side)) / (2 * side)));
    return DaeProblem.builder(
            (t, c, cp, p, residual) -> {
              double scale = (double) side * side;
              for (int k = 0; k < c.length; k++) {
                int column = k / 2 % side;
                int row = k / 2 / side;
                double around =
                    c[column > 0 ? k - 2 : k]
                        + c[column < side - 1 ? k + 2 : k]
                        + c[row > 0 ? k - 2 * side : k]
                        + c[row < side - 1 ? k + 2 * side : k]
                        - 4 * c[k];
                double fertility = 1 + p[0] * (column + 0.5) * (row + 0.5) / scale;
                residual[k] =
                    k % 2 == 0
                        ? cp[k] - scale * around - c[k] * (fertility - c[k] - 5e-7 * c[k + 1])
                        : 0.05 * scale * around + c[k] * (p[1] * c[k - 1] - fertility - c[k]);
              }
            })
        .initialState(start)
        .parameters(50, 1e4)
        .algebraic(IntStream.range(0, cells).map(cell -> 2 * cell + 1).toArray())
        .structure(Structure.band(2 * side, 2 * side))
        .build();
  }

  /**
   * A source of 5 cos 1000t volts drives two resistors with a capacitor between them, and p = (R1,
   * R2, C). Both node voltages have derivatives in F, but only their difference is differential.
   */
  public static DaeProblem circuit() {
    return DaeProblem.builder(
            (t, u, up, p, residual) -> {
              double current = p[2] * (up[0] - up[1]);
              residual[0] = current + (u[0] - 5 * Math.cos(1000 * t)) / p[0];
              residual[1] = u[1] / p[1] - current;
            })
        .initialState(0, 0)
        .parameters(1e3, 3e3, 1e-6)
        .initialization(Initialization.FROM_DIFFERENTIAL_STATE)
        .build();
  }

  /** An implicit ODE whose solution is y0 = exp(−p0 t) and y1 = 2 + sin(p1 t). */
  public static DaeProblem varyingMass() {
    return DaeProblem.builder(
            (t, y, yp, p, residual) -> {
              double first = yp[0] + p[0] * y[0];
              double second = yp[1] - p[1] * Math.cos(p[1] * t);
              residual[0] = y[1] * first + y[0] * second;
              residual[1] = y[1] * y[1] * second - y[0] * first;
            })
        .initialState(1, 2)
        .parameters(0.7, 3)
        .algebraic()
        .build();
  }

  /**
   * A pendulum of length 1 under gravity p0, let go at 60°, as stabilised by Gear, Leimkuhler and
   * Gupta (1985). The unknowns are x, y, their velocities, and the multipliers λ and μ.
   */
  public static DaeProblem pendulum() {
    double x = Math.sqrt(3) / 2;
    double gravity = 9.81;
    return DaeProblem.builder(
            (t, z, zp, p, residual) -> {
              residual[0] = zp[0] - z[2] + z[0] * z[5];
              residual[1] = zp[1] - z[3] + z[1] * z[5];
              residual[2] = zp[2] + z[0] * z[4];
              residual[3] = zp[3] + z[1] * z[4] + p[0];
              residual[4] = z[0] * z[2] + z[1] * z[3];
              residual[5] = (z[0] * z[0] + z[1] * z[1] - 1) / 2;
            })
        .initialState(x, -0.5, 0, 0, gravity / 2, 0)
        .initialDerivative(0, 0, -x * gravity / 2, -0.75 * gravity, 0, 0)
        .parameters(gravity)
        .algebraic(4, 5)
        .initialization(Initialization.CONSISTENT)
        .build();
  }
}
