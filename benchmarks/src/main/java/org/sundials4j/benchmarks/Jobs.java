package org.sundials4j.benchmarks;

import java.util.Arrays;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.sundials4j.Backend;
import org.sundials4j.Derivatives;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeAdjointFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.Trajectory;
import org.sundials4j.autodiff.AutoDiff;
import org.sundials4j.catalogue.CellRates;
import org.sundials4j.catalogue.LargeModels;

/** What is timed for the {@link ScaleTable}, by name. These jobs have no twin in C. */
final class Jobs {
  private static final IntegratorOptions PLAIN =
      IntegratorOptions.builder().derivatives(Derivatives.AUTO).build();

  /** Each is prepared outside the timing. */
  private static final Map<String, Supplier<Function<Backend, ?>>> ALL =
      Map.ofEntries(
          Map.entry("cells", () -> solve(CellRates.problem(500), 10)),
          Map.entry(
              "cells-gradient", () -> gradient(CellRates.withAdjoint(500), CellRates.finalMean())),
          Map.entry(
              "cells-derived-gradient",
              () -> gradient(CellRates.problem(500), CellRates.finalMeanWithoutDerivative())),
          Map.entry("sparse-20k", () -> solve(LargeModels.brusselatorTorus(100), 1)),
          Map.entry("band-100k", () -> solve(LargeModels.brusselatorLine(50_000), 0.1)),
          Map.entry("band-1m", () -> solve(LargeModels.brusselatorLine(500_000), 0.1)),
          Map.entry("robertson-sens-derived", () -> derived("robertson-sens")),
          Map.entry("band-sens-derived", () -> derived("band-sens")),
          Map.entry("band-function", () -> callbacks(false)),
          Map.entry("band-transposed", () -> callbacks(true)),
          Map.entry(
              "derive-torus", () -> backend -> AutoDiff.derive(LargeModels.brusselatorTorus(128))));

  private Jobs() {}

  /** Returns a job, or else the workload of that name. */
  static Function<Backend, ?> named(String name) {
    if (name.startsWith(FittingTable.PREFIX)) {
      return FittingTable.job(name);
    }
    Supplier<Function<Backend, ?>> job = ALL.get(name);
    return job == null ? Workloads.named(name)::run : job.get();
  }

  private static Function<Backend, Trajectory> solve(OdeProblem problem, double end) {
    return backend -> backend.solve(problem, PLAIN, end);
  }

  private static Function<Backend, Gradient> gradient(OdeProblem problem, Objective objective) {
    return backend -> backend.gradient(problem, PLAIN, objective);
  }

  private static Function<Backend, ?> derived(String name) {
    IntegrationWorkload given = Workloads.integration(name);
    return new IntegrationWorkload(
            given.problem(),
            given.options().toBuilder().derivatives(Derivatives.AUTO).build(),
            given.end())
        ::run;
  }

  /** A hundred calls of f or of its transposed product, so that the timer's own cost vanishes. */
  private static Function<Backend, double[]> callbacks(boolean transposed) {
    OdeProblem problem = AutoDiff.derive(LargeModels.brusselatorLine(500));
    OdeAdjointFunction adjoint = problem.adjointFunction().orElseThrow();
    double[] y = problem.initialState();
    double[] p = problem.parameters();
    double[] out = new double[y.length];
    double[] byParameters = new double[p.length];
    return backend -> {
      for (int call = 0; call < 100; call++) {
        y[call] += 1e-12;
        Arrays.fill(out, 0);
        if (transposed) {
          Arrays.fill(byParameters, 0);
          adjoint.evaluate(0, y, p, y, out, byParameters);
        } else {
          problem.function().evaluate(0, y, p, out);
        }
      }
      return out;
    };
  }
}
