package org.sundials4j.catalogue;

import java.util.Arrays;
import java.util.List;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;

/** Models of any size, for the benchmarks. They have no known solution. */
public final class LargeModels {
  private LargeModels() {}

  static List<Case> cases() {
    IntegratorOptions.Builder options =
        Catalogue.tolerances(1e-7, 1e-10).sensitivities(Sensitivities.allParameters());
    return List.of(
        Case.of("Brusselator on a line", brusselatorLine(50), options.build(), 1, 5),
        Case.of("mean field", meanField(120), options.build(), 1, 10),
        Case.of(
            "Lorenz 96",
            lorenz96(40),
            options.build().toBuilder().method(Method.adams()).build(),
            0.5),
        Case.of(
            "Brusselator on a torus",
            brusselatorTorus(12),
            options.linearSolver(LinearSolver.gmres()).build(),
            1,
            3));
  }

  /** Reaction and diffusion of two species, stored cell by cell, held at (1, 3) at both ends. */
  public static OdeProblem brusselatorLine(int cells) {
    double[] start = new double[2 * cells];
    Arrays.setAll(start, k -> k % 2 == 1 ? 3 : 1 + Math.sin(Math.PI * (k + 2) / (cells + 1)));
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              double feed = p[0];
              double conversion = p[1];
              double diffusion = p[2] * (cells + 1.0) * (cells + 1.0);
              double uWest = 1;
              double vWest = 3;
              double u = y[0];
              double v = y[1];
              for (int k = 0; k < y.length; k += 2) {
                double uEast = k + 2 < y.length ? y[k + 2] : 1;
                double vEast = k + 2 < y.length ? y[k + 3] : 3;
                ydot[k] =
                    feed + u * u * v - (conversion + 1) * u + diffusion * (uWest - 2 * u + uEast);
                ydot[k + 1] = conversion * u - u * u * v + diffusion * (vWest - 2 * v + vEast);
                uWest = u;
                vWest = v;
                u = uEast;
                v = vEast;
              }
            })
        .initialState(start)
        .parameters(1, 3, 0.02)
        .structure(Structure.band(2, 2))
        .build();
  }

  /**
   * Pools whose rates grow by 3.5% from one to the next, all fed by their mean: a full Jacobian.
   */
  public static OdeProblem meanField(int pools) {
    double[] start = new double[pools];
    Arrays.setAll(start, pool -> 1 + Math.sin(pool) / 2);
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              double average = 0;
              for (double level : y) {
                average += level / pools;
              }
              double speed = 1;
              for (int pool = 0; pool < pools; pool++) {
                ydot[pool] = speed * (p[0] * average - y[pool] - p[1] * y[pool] * y[pool]) + p[2];
                speed *= 1.035;
              }
            })
        .initialState(start)
        .parameters(2, 0.5, 0.1)
        .build();
  }

  /** The same reaction on a periodic square, stored as all of u and then all of v. */
  public static OdeProblem brusselatorTorus(int side) {
    int cells = side * side;
    double[] start = new double[2 * cells];
    int[][] pattern = new int[2 * cells][];
    for (int k = 0; k < 2 * cells; k++) {
      int base = k / cells * cells;
      int row = (k - base) / side;
      int column = k % side;
      start[k] =
          base == 0
              ? 1 + Math.sin(2 * Math.PI * row / side) / 2
              : 3 + Math.cos(2 * Math.PI * column / side);
      pattern[k] =
          new int[] {
            (k + cells) % (2 * cells),
            k - column + (column + 1) % side,
            k - column + (column + side - 1) % side,
            base + (k + side) % cells,
            base + (k + cells - side) % cells
          };
    }
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              for (int first = 0; first < cells; first += side) {
                torusRow(y, p, first, side, ydot);
              }
            })
        .initialState(start)
        .parameters(1, 3.4, 0.002)
        .structure(Structure.sparse(pattern))
        .build();
  }

  private static void torusRow(double[] y, double[] p, int first, int side, double[] ydot) {
    int cells = side * side;
    int north = (first + side) % cells - first;
    int south = (first + cells - side) % cells - first;
    int last = first + side - 1;
    double feed = p[0];
    double conversion = p[1];
    double diffusion = p[2] * cells;
    double uWest = y[last];
    double vWest = y[cells + last];
    double u = y[first];
    double v = y[cells + first];
    for (int at = first; at <= last; at++) {
      double uEast = at < last ? y[at + 1] : y[first];
      double vEast = at < last ? y[cells + at + 1] : y[cells + first];
      double uAround = uWest + uEast + y[at + north] + y[at + south] - 4 * u;
      double vAround = vWest + vEast + y[cells + at + north] + y[cells + at + south] - 4 * v;
      ydot[at] = feed + u * u * v - (conversion + 1) * u + diffusion * uAround;
      ydot[cells + at] = conversion * u - u * u * v + diffusion * vAround;
      uWest = u;
      vWest = v;
      u = uEast;
      v = vEast;
    }
  }

  /** Lorenz's 1996 ring of sites: nonstiff, and chaotic over longer times. */
  public static OdeProblem lorenz96(int sites) {
    double[] start = new double[sites];
    Arrays.setAll(start, site -> 8 + Math.sin(site));
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              double forcing = p[0];
              int last = sites - 1;
              ydot[0] = (y[1] - y[last - 1]) * y[last] - y[0] + forcing;
              ydot[1] = (y[2] - y[last]) * y[0] - y[1] + forcing;
              for (int at = 2; at < last; at++) {
                ydot[at] = (y[at + 1] - y[at - 2]) * y[at - 1] - y[at] + forcing;
              }
              ydot[last] = (y[0] - y[last - 2]) * y[last - 1] - y[last] + forcing;
            })
        .initialState(start)
        .parameters(8)
        .build();
  }
}
