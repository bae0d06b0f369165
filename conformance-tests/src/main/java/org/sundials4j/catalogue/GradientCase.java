package org.sundials4j.catalogue;

import java.util.List;
import org.sundials4j.Backend;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;

/** A gradient of the catalogue: the adjoint examples of the CVODES user guide, section 9. */
public record GradientCase(
    String name, OdeProblem problem, IntegratorOptions options, Objective objective) {
  private static final int WEB_SIDE = 6;
  private static final int WEB_SPECIES = 6;

  public static List<GradientCase> all() {
    return List.of(
        cvadx(RobertsonKinetics.problem()),
        advectionDiffusion(),
        cvabx(),
        foodWeb("cvakx", Objective.integral(10, GradientCase::meanOfLastSpecies)),
        foodWeb("cvakxb", Objective.terminal(10, GradientCase::meanOfLastSpecies)));
  }

  /** The integral of y1 + p2 y2 y3 in Robertson's kinetics, up to 4e7. */
  public static GradientCase cvadx(OdeProblem robertson) {
    return new GradientCase(
        "cvadx",
        robertson,
        Catalogue.tolerances(1e-8, 1e-16).build(),
        Objective.integral(4e7, (t, y, p) -> y[0] + p[1] * y[1] * y[2]));
  }

  /** Δx times the sum of u at t = 2.5, on 20 interior points: the serial form of pvanx. */
  public static GradientCase advectionDiffusion() {
    return new GradientCase(
        "advection and diffusion",
        AdvectionDiffusion.line(20),
        Catalogue.tolerances(1e-8, 1e-12).build(),
        Objective.terminal(2.5, (t, u, p) -> 2.0 / 21 * sum(u, 0, 1)));
  }

  /** The mean of u over the rectangle and the first unit of time. */
  private static GradientCase cvabx() {
    return new GradientCase(
        "cvabx",
        AdvectionDiffusion.rectangle(10, 5),
        Catalogue.tolerances(1e-8, 1e-12).build(),
        Objective.integral(1, (t, u, p) -> sum(u, 0, 1) / u.length));
  }

  private static GradientCase foodWeb(String name, Objective objective) {
    LinearSolver solver =
        LinearSolver.gmres()
            .withDimension(20)
            .withRightPreconditioner(FoodWeb.product(WEB_SIDE, 2));
    return new GradientCase(
        name,
        FoodWeb.withPattern(WEB_SIDE),
        Catalogue.tolerances(1e-7, 1e-4).linearSolver(solver).build(),
        objective);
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
