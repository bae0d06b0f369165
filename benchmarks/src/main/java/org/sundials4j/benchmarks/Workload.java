package org.sundials4j.benchmarks;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.Sensitivities;
import org.sundials4j.catalogue.Bratu;
import org.sundials4j.catalogue.LargeModels;
import org.sundials4j.catalogue.RobertsonKinetics;

/** A solve to be timed. The C baseline has one of the same name. */
interface Workload {
  /** The values that a solve ends with, as one vector for each quantity. */
  record Result(List<double[]> values, long steps) {}

  /** Sets up, solves and frees. */
  Object run(Backend backend);

  /** Solves with the tolerances multiplied by a factor. */
  Result solve(Backend backend, double toleranceFactor);

  /** Returns the error allowed, at the workload's own tolerances, in a value of a quantity. */
  double tolerance(int quantity, double value);

  static Map<String, Supplier<Workload>> all() {
    IntegratorOptions plain = IntegratorOptions.defaults();
    IntegratorOptions sensitive =
        plain.toBuilder().sensitivities(Sensitivities.allParameters()).build();
    Map<String, Supplier<Workload>> all = new LinkedHashMap<>();
    all.put(
        "robertson",
        () ->
            new OdeWorkload(
                RobertsonKinetics.problem(),
                plain.toBuilder().tolerances(1e-8, 1e-14).build(),
                4e7));
    all.put(
        "robertson-sens",
        () ->
            new OdeWorkload(
                RobertsonKinetics.problem(),
                sensitive.toBuilder().tolerances(1e-5, 1e-10).build(),
                4e7));
    all.put("band", () -> new OdeWorkload(LargeModels.brusselatorLine(500), plain, 10));
    all.put("band-sens", () -> new OdeWorkload(LargeModels.brusselatorLine(500), sensitive, 10));
    all.put("dense", () -> new OdeWorkload(LargeModels.meanField(400), plain, 10));
    all.put(
        "krylov",
        () ->
            new OdeWorkload(
                LargeModels.brusselatorTorus(128),
                plain.toBuilder().linearSolver(LinearSolver.gmres()).build(),
                10));
    all.put(
        "adams",
        () ->
            new OdeWorkload(
                LargeModels.lorenz96(1000),
                plain.toBuilder().tolerances(1e-8, 1e-10).method(Method.adams()).build(),
                1));
    all.put(
        "bratu-krylov",
        () ->
            new RootWorkload(
                Bratu.problem(255),
                NonlinearOptions.builder()
                    .linearSolver(Bratu.multigridGmres(255))
                    .residualTolerance(1e-5)
                    .build()));
    return all;
  }

  static Workload named(String name) {
    Supplier<Workload> workload = all().get(name);
    if (workload == null) {
      throw new IllegalArgumentException(
          "unknown workload " + name + "; there are " + all().keySet());
    }
    return workload.get();
  }
}
