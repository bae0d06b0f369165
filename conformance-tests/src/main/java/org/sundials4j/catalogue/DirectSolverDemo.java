package org.sundials4j.catalogue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeJacobian;
import org.sundials4j.OdeProblem;
import org.sundials4j.Structure;

/**
 * The example cvdemd of the CVODES user guide: two problems, each solved by Adams and BDF formulas
 * with fixed-point iteration and with Newton's method on three kinds of Jacobian.
 */
public final class DirectSolverDemo {
  private static final int SIDE = 5;

  private DirectSolverDemo() {}

  static List<Case> cases() {
    Case oscillator =
        Case.of(
            "cvdemd 1",
            vanDerPol(),
            Catalogue.tolerances(1e-10, 1e-10).build(),
            ReferenceTable.read("cvdemd-van-der-pol"));
    Case transport =
        Case.of(
                "cvdemd 2",
                advection(),
                Catalogue.tolerances(1e-10, 1e-16).build(),
                0.01,
                0.1,
                1,
                10,
                100)
            .with(advected(1), advected(10));
    return Stream.of(
            everyWay(oscillator, LinearSolver.dense(), vanDerPolJacobian()),
            everyWay(transport, LinearSolver.band(), advectionJacobian()))
        .flatMap(List::stream)
        .toList();
  }

  /** Returns x'' = p (1 − x²) x' − x with p = 3, for y = (x, x') from (2, 0). */
  public static OdeProblem vanDerPol() {
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              ydot[0] = y[1];
              ydot[1] = p[0] * (1 - y[0] * y[0]) * y[1] - y[0];
            })
        .initialState(2, 0)
        .parameters(3)
        .build();
  }

  /** Returns the Jacobian of {@link #vanDerPol()}. */
  public static OdeJacobian vanDerPolJacobian() {
    return (t, y, p, jac) -> {
      jac.set(0, 1, 1);
      jac.set(1, 0, -2 * p[0] * y[0] * y[1] - 1);
      jac.set(1, 1, p[0] * (1 - y[0] * y[0]));
    };
  }

  /**
   * Returns upwind advection on a 5 × 5 grid, stored row by row: y(i, j)' = p0 y(i − 1, j) + p1
   * y(i, j − 1) − 2 y(i, j), with p = (1, 1) and all the mass at first in the corner (0, 0).
   */
  public static OdeProblem advection() {
    double[] start = new double[SIDE * SIDE];
    start[0] = 1;
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              for (int at = 0; at < y.length; at++) {
                double west = at % SIDE > 0 ? y[at - 1] : 0;
                double south = at >= SIDE ? y[at - SIDE] : 0;
                ydot[at] = p[0] * west + p[1] * south - 2 * y[at];
              }
            })
        .initialState(start)
        .parameters(1, 1)
        .structure(Structure.band(SIDE, 0))
        .build();
  }

  /** Returns the Jacobian of {@link #advection()}. */
  public static OdeJacobian advectionJacobian() {
    return (t, y, p, jac) -> {
      for (int at = 0; at < y.length; at++) {
        jac.set(at, at, -2);
        if (at % SIDE > 0) {
          jac.set(at, at - 1, p[0]);
        }
        if (at >= SIDE) {
          jac.set(at, at - SIDE, p[1]);
        }
      }
    };
  }

  private static Reference advected(double time) {
    double[] exact = new double[SIDE * SIDE];
    Arrays.setAll(exact, at -> poisson(at % SIDE, time) * poisson(at / SIDE, time));
    return Reference.state("closed form: t^(i + j) exp(-2t) / (i! j!)", 6, time, exact);
  }

  private static double poisson(int count, double mean) {
    return IntStream.rangeClosed(1, count)
        .mapToDouble(k -> mean / k)
        .reduce(Math.exp(-mean), (a, b) -> a * b);
  }

  private static List<Case> everyWay(Case base, LinearSolver direct, OdeJacobian jacobian) {
    OdeProblem plain = base.problem();
    OdeProblem supplied = plain.toBuilder().jacobian(jacobian).build();
    String matrix = direct.toString().toLowerCase(Locale.ROOT);
    List<Case> cases = new ArrayList<>();
    for (Method method : List.of(Method.adams(), Method.bdf())) {
      String family = method.family() == Method.Family.BDF ? "BDF, " : "Adams, ";
      IntegratorOptions.Builder options = base.options().toBuilder();
      IntegratorOptions fixedPoint =
          options.method(method.withIteration(Method.Iteration.FIXED_POINT)).build();
      IntegratorOptions factored = options.method(method).linearSolver(direct).build();
      IntegratorOptions diagonal = options.linearSolver(LinearSolver.diagonal()).build();
      cases.add(base.variant(family + "fixed point", plain, fixedPoint));
      cases.add(base.variant(family + matrix + " Jacobian", supplied, factored));
      cases.add(base.variant(family + matrix + " by differences", plain, factored));
      cases.add(base.variant(family + "diagonal", plain, diagonal));
    }
    return cases;
  }
}
