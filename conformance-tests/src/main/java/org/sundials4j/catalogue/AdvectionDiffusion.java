package org.sundials4j.catalogue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sensitivities.Corrector;
import org.sundials4j.Structure;

/**
 * Linear advection and diffusion in central differences, with u = 0 on the boundary: the examples
 * cvfnx and cvbx of the CVODES user guide. The unknowns are the values at the interior points.
 */
public final class AdvectionDiffusion {
  private static final String EXPANSION = "closed form: expansion in eigenvectors";
  private static final double WIDTH = 2;
  private static final double HEIGHT = 1;
  private static final int COLUMNS = 10;
  private static final int ROWS = 5;

  interface Matrix {
    double entry(int row, int column);
  }

  private AdvectionDiffusion() {}

  static List<Case> cases() {
    return List.of(
        cvbx("band Jacobian", Sensitivities.none()),
        cvbx("sensitivities", Sensitivities.allParameters()),
        cvfnx("simultaneous", Corrector.SIMULTANEOUS),
        cvfnx("staggered", Corrector.STAGGERED),
        cvfnx("one at a time", Corrector.ONE_AT_A_TIME));
  }

  /** Returns u' = p0 u_xx + p1 u_x on [0, 2], with p = (1, 0.5) and u(0) = x (2 − x) exp 2x. */
  public static OdeProblem line(int points) {
    double dx = WIDTH / (points + 1);
    double[] start = new double[points];
    for (int i = 0; i < points; i++) {
      double x = (i + 1) * dx;
      start[i] = x * (WIDTH - x) * Math.exp(2 * x);
    }
    return OdeProblem.builder(
            (t, u, p, udot) -> {
              for (int at = 0; at < points; at++) {
                udot[at] = alongX(u, at, 1, dx, p);
              }
            })
        .initialState(start)
        .parameters(1, 0.5)
        .structure(Structure.band(1, 1))
        .build();
  }

  /**
   * Returns u' = p0 u_xx + p1 u_x + p2 u_yy on [0, 2] × [0, 1], with p = (1, 0.5, 1) and u(0) = x
   * (2 − x) y (1 − y) exp 5xy. It is stored column by column, and its band Jacobian is supplied.
   */
  public static OdeProblem rectangle(int columns, int rows) {
    double dx = WIDTH / (columns + 1);
    double dy = HEIGHT / (rows + 1);
    double[] start = new double[columns * rows];
    for (int at = 0; at < start.length; at++) {
      int column = at / rows;
      double x = (column + 1) * dx;
      double y = (at % rows + 1) * dy;
      start[at] = x * (WIDTH - x) * y * (HEIGHT - y) * Math.exp(5 * x * y);
    }
    return OdeProblem.builder(
            (t, u, p, udot) -> {
              for (int at = 0; at < u.length; at++) {
                double south = at % rows > 0 ? u[at - 1] : 0;
                double north = at % rows < rows - 1 ? u[at + 1] : 0;
                udot[at] =
                    alongX(u, at, rows, dx, p) + p[2] * (south - 2 * u[at] + north) / (dy * dy);
              }
            })
        .jacobian(
            (t, u, p, jac) -> {
              double horizontal = p[0] / (dx * dx);
              double drift = p[1] / (2 * dx);
              double vertical = p[2] / (dy * dy);
              for (int at = 0; at < u.length; at++) {
                jac.set(at, at, -2 * (horizontal + vertical));
                if (at >= rows) {
                  jac.set(at, at - rows, horizontal - drift);
                  jac.set(at - rows, at, horizontal + drift);
                }
                if (at % rows > 0) {
                  jac.set(at, at - 1, vertical);
                  jac.set(at - 1, at, vertical);
                }
              }
            })
        .initialState(start)
        .parameters(1, 0.5, 1)
        .structure(Structure.band(rows, rows))
        .build();
  }

  private static double alongX(double[] u, int at, int stride, double dx, double[] p) {
    double west = at >= stride ? u[at - stride] : 0;
    double east = at + stride < u.length ? u[at + stride] : 0;
    return p[0] * (west - 2 * u[at] + east) / (dx * dx) + p[1] * (east - west) / (2 * dx);
  }

  private static Case cvfnx(String variant, Corrector corrector) {
    IntegratorOptions options =
        Catalogue.tolerances(1e-10, 1e-14)
            .method(Method.adams())
            .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
            .build();
    OdeProblem problem = line(COLUMNS);
    List<Reference> references = new ArrayList<>();
    for (double time : new double[] {0.5, 2, 5}) {
      LinePropagator x = horizontal(problem, time);
      references.add(state(problem, time, x::entry));
      references.add(sensitivity(problem, time, 0, (i, j) -> x.derivative(i, j, 1, 0)));
      references.add(sensitivity(problem, time, 1, (i, j) -> x.derivative(i, j, 0, 1)));
    }
    return Case.of("cvfnx, " + variant, problem, options, references);
  }

  private static Case cvbx(String variant, Sensitivities sensitivities) {
    OdeProblem problem = rectangle(COLUMNS, ROWS);
    double[] p = problem.parameters();
    List<Reference> references = new ArrayList<>();
    for (double time : new double[] {0.1, 0.5, 1}) {
      LinePropagator x = horizontal(problem, time);
      LinePropagator y = new LinePropagator(ROWS, HEIGHT / (ROWS + 1), p[2], 0, time);
      List<Matrix> derivatives =
          List.of(
              kronecker((i, j) -> x.derivative(i, j, 1, 0), y::entry),
              kronecker((i, j) -> x.derivative(i, j, 0, 1), y::entry),
              kronecker(x::entry, (i, j) -> y.derivative(i, j, 1, 0)));
      references.add(state(problem, time, kronecker(x::entry, y::entry)));
      for (int parameter : sensitivities.chosenParameters(p.length)) {
        references.add(sensitivity(problem, time, parameter, derivatives.get(parameter)));
      }
    }
    IntegratorOptions options =
        Catalogue.tolerances(1e-10, 1e-14).sensitivities(sensitivities).build();
    return Case.of("cvbx, " + variant, problem, options, references);
  }

  private static LinePropagator horizontal(OdeProblem problem, double time) {
    double[] p = problem.parameters();
    return new LinePropagator(COLUMNS, WIDTH / (COLUMNS + 1), p[0], p[1], time);
  }

  /** The two directions commute, so the rectangle's propagator is the product of theirs. */
  private static Matrix kronecker(Matrix x, Matrix y) {
    return (i, j) -> x.entry(i / ROWS, j / ROWS) * y.entry(i % ROWS, j % ROWS);
  }

  private static Reference state(OdeProblem problem, double time, Matrix propagator) {
    return Reference.state(EXPANSION, 7, time, times(propagator, problem.initialState()));
  }

  private static Reference sensitivity(
      OdeProblem problem, double time, int parameter, Matrix derivative) {
    return Reference.sensitivity(
        EXPANSION, 6, time, parameter, times(derivative, problem.initialState()));
  }

  static double[] times(Matrix matrix, double[] vector) {
    double[] product = new double[vector.length];
    Arrays.setAll(
        product,
        i ->
            IntStream.range(0, vector.length)
                .mapToDouble(j -> matrix.entry(i, j) * vector[j])
                .sum());
    return product;
  }
}
