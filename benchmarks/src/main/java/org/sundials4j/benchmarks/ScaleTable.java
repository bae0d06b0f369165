package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;
import org.sundials4j.catalogue.CellRates;
import org.sundials4j.catalogue.LargeModels;

/** Prints how the cost grows with the parameters and the unknowns. These jobs have no twin in C. */
final class ScaleTable {
  private static final IntegratorOptions PLAIN = IntegratorOptions.defaults();
  private static final List<String> BACKENDS = List.of("native", "java");

  /** Each job returns the statistics of its forward pass. */
  private static final Map<String, Supplier<Function<Backend, Statistics>>> JOBS =
      Map.of(
          "cells", () -> solve(CellRates.withAdjoint(500), 10),
          "cells-gradient", ScaleTable::gradient,
          "sparse-20k", () -> solve(LargeModels.brusselatorTorus(100), 1),
          "band-100k", () -> solve(LargeModels.brusselatorLine(50_000), 0.1),
          "band-1m", () -> solve(LargeModels.brusselatorLine(500_000), 0.1));

  private ScaleTable() {}

  static boolean has(String name) {
    return JOBS.containsKey(name);
  }

  static Function<Backend, Statistics> job(String name) {
    return requireNonNull(JOBS.get(name)).get();
  }

  private static Function<Backend, Statistics> solve(OdeProblem problem, double end) {
    return backend -> backend.solve(problem, PLAIN, end).statistics();
  }

  private static Function<Backend, Statistics> gradient() {
    OdeProblem problem = CellRates.withAdjoint(500);
    return backend -> backend.gradient(problem, PLAIN, CellRates.finalMean()).forwardStatistics();
  }

  static void print() {
    System.out.println("| Measure | Native | Java |\n|---|---|---|");
    printRow(
        "Gradient by 500 parameters, in plain solves",
        backend ->
            Timer.median("cells-gradient", backend, true) / Timer.median("cells", backend, true));
    printRow(
        "Sparse LU, 20,000 unknowns in 2-D, seconds",
        backend -> Timer.median("sparse-20k", backend, true, 1) / 1000);
    printRow(
        "Band LU, time per step of 1,000,000 unknowns over that of 100,000",
        backend -> timePerStep("band-1m", backend) / timePerStep("band-100k", backend));
  }

  private static double timePerStep(String name, String backend) {
    return Timer.median(name, backend, true, 2)
        / (double) job(name).apply(Sundials.backend(backend)).steps();
  }

  private static void printRow(String measure, ToDoubleFunction<String> ofBackend) {
    System.out.println(
        BACKENDS.stream()
            .map(backend -> String.format(Locale.ROOT, "%.2f", ofBackend.applyAsDouble(backend)))
            .collect(Collectors.joining(" | ", "| " + measure + " | ", " |")));
  }
}
