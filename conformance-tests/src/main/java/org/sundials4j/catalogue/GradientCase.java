package org.sundials4j.catalogue;

import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.Backend;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;

/** A gradient of the catalogue: the adjoint examples of the CVODES user guide, section 9. */
public record GradientCase(
    String name, OdeProblem problem, IntegratorOptions options, Objective objective, Known known) {
  private static final String FOOD_WEB_SOURCE =
      "computed by SciPy's BDF on the exact sensitivity equations";
  private static final int WEB_SIDE = 6;
  private static final int WEB_SPECIES = 6;

  /**
   * The known value and derivatives by the parameters.
   *
   * @param source as in a {@link Reference}
   * @param digits to how many the case's own options must reproduce each
   */
  public record Known(String source, double digits, double value, List<Double> byParameters) {
    static Known of(String source, double digits, double value, double... byParameters) {
      return new Known(source, digits, value, DoubleStream.of(byParameters).boxed().toList());
    }

    /** Returns the largest relative error of a gradient. */
    public double errorIn(Gradient gradient) {
      double[] actual = gradient.byParameters();
      return IntStream.range(0, actual.length)
          .mapToDouble(j -> Math.abs(actual[j] / byParameters.get(j) - 1))
          .reduce(Math.abs(gradient.value() / value - 1), Math::max);
    }
  }

  public static List<GradientCase> all() {
    return List.of(
        cvadx(RobertsonKinetics.problem()),
        advectionDiffusion(),
        cvabx(),
        foodWeb(
            "cvakx",
            Objective.integral(10, GradientCase::meanOfLastSpecies),
            Known.of(
                FOOD_WEB_SOURCE,
                3,
                4.222938e5,
                -7.820738e5,
                3.320982e5,
                40.53605,
                -3.390421e10,
                6.808343e4,
                -723.6755,
                5.443129e-2)),
        foodWeb(
            "cvakxb",
            Objective.terminal(10, GradientCase::meanOfLastSpecies),
            Known.of(
                FOOD_WEB_SOURCE,
                3,
                3.600029e4,
                -6.890126e4,
                3.609123e4,
                3.445123,
                -3.100501e9,
                7405.176,
                -92.37036,
                4.178964e-3)));
  }

  /** The integral of y1 + p2 y2 y3 in Robertson's kinetics, up to 4e7. */
  public static GradientCase cvadx(OdeProblem robertson) {
    return new GradientCase(
        "cvadx",
        robertson,
        Catalogue.tolerances(1e-8, 1e-16).build(),
        Objective.integral(4e7, (t, y, p) -> y[0] + p[1] * y[1] * y[2]),
        Known.of(
            "computed by SciPy's LSODA on the exact sensitivity equations",
            5,
            1.8169585e4,
            -7.8163922e5,
            3.1916718,
            -5.3194629e-4));
  }

  /** Δx times the sum of u at t = 2.5, on 20 interior points: the serial form of pvanx. */
  public static GradientCase advectionDiffusion() {
    OdeProblem problem = AdvectionDiffusion.line(20);
    double dx = 2.0 / 21;
    double[] start = problem.initialState();
    double[] rates = problem.parameters();
    LinePropagator exact = new LinePropagator(start.length, dx, rates[0], rates[1], 2.5);
    return new GradientCase(
        "advection and diffusion",
        problem,
        Catalogue.tolerances(1e-8, 1e-12).build(),
        Objective.terminal(2.5, (t, u, p) -> dx * sum(u, 0, 1)),
        Known.of(
            "closed form: expansion in eigenvectors",
            5,
            dx * sumOfProduct(exact::entry, start),
            dx * sumOfProduct((i, j) -> exact.derivative(i, j, 1, 0), start),
            dx * sumOfProduct((i, j) -> exact.derivative(i, j, 0, 1), start)));
  }

  private static double sumOfProduct(AdvectionDiffusion.Matrix matrix, double[] vector) {
    return sum(AdvectionDiffusion.times(matrix, vector), 0, 1);
  }

  /** The mean of u over the rectangle and the first unit of time. */
  private static GradientCase cvabx() {
    return new GradientCase(
        "cvabx",
        AdvectionDiffusion.rectangle(10, 5),
        Catalogue.tolerances(1e-8, 1e-12).build(),
        Objective.integral(1, (t, u, p) -> sum(u, 0, 1) / u.length),
        Known.of(
            "computed by SciPy's matrix exponential",
            5,
            0.5222004157,
            -0.1331704429,
            0.02655610985,
            -0.4022767212));
  }

  private static GradientCase foodWeb(String name, Objective objective, Known known) {
    LinearSolver solver =
        LinearSolver.gmres()
            .withDimension(20)
            .withRightPreconditioner(FoodWeb.product(WEB_SIDE, 2));
    return new GradientCase(
        name,
        FoodWeb.withPattern(WEB_SIDE),
        Catalogue.tolerances(1e-7, 1e-4).linearSolver(solver).build(),
        objective,
        known);
  }

  private static double meanOfLastSpecies(double t, double[] c, double[] p) {
    return sum(c, WEB_SPECIES - 1, WEB_SPECIES) / (WEB_SIDE * WEB_SIDE);
  }

  private static double sum(double[] values, int first, int stride) {
    double sum = 0;
    for (int i = first; i < values.length; i += stride) {
      sum += values[i];
    }
    return sum;
  }

  public Gradient solve(Backend backend) {
    return backend.gradient(problem, options, objective);
  }

  @Override
  public String toString() {
    return name;
  }
}
