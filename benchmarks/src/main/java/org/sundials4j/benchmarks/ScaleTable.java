package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;
import static org.sundials4j.benchmarks.Timer.FOR_LONG_JOBS;
import static org.sundials4j.benchmarks.Timer.FOR_SHORT_JOBS;

import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/**
 * Prints what gradients, exact derivatives and very large systems cost, beside our own plain runs.
 */
final class ScaleTable {
  private static final List<String> BACKENDS = List.of("native", "java");

  private ScaleTable() {}

  static void print() {
    System.out.println("| Measure | Native | Java |\n|---|---|---|");
    printRow(
        "Gradient by 500 parameters with `adjointFunction`, in plain solves",
        backend -> FOR_SHORT_JOBS.ratio("cells-gradient", "cells", backend));
    printRow(
        "The same with derived derivatives",
        backend -> FOR_SHORT_JOBS.ratio("cells-derived-gradient", "cells", backend));
    for (String name : List.of("robertson-sens", "band-sens")) {
      printRow(
          name + " with derived derivatives, over that with differences",
          backend -> FOR_SHORT_JOBS.ratio(name + "-derived", name, backend));
    }
    printRow(
        "Sparse LU, 20,000 unknowns in 2-D, seconds",
        backend -> FOR_LONG_JOBS.median("sparse-20k", backend) / 1000);
    printRow(
        "Band LU, time per step of 1,000,000 unknowns over that of 100,000",
        backend ->
            FOR_LONG_JOBS.ratio("band-1m", "band-100k", backend)
                * steps("band-100k", backend)
                / steps("band-1m", backend));
    System.out.printf(
        Locale.ROOT,
        "%nA derived transposed product of band costs %.1f calls of f. Deriving krylov takes %.2f s.%n",
        FOR_SHORT_JOBS.ratio("band-transposed", "band-function", "java"),
        FOR_SHORT_JOBS.median("derive-torus", "java") / 1000);
  }

  private static double steps(String name, String backend) {
    Trajectory run = (Trajectory) requireNonNull(Jobs.named(name).apply(Sundials.backend(backend)));
    return (double) run.statistics().steps();
  }

  private static void printRow(String measure, ToDoubleFunction<String> ofBackend) {
    System.out.println(
        BACKENDS.stream()
            .map(backend -> String.format(Locale.ROOT, "%.2f", ofBackend.applyAsDouble(backend)))
            .collect(Collectors.joining(" | ", "| " + measure + " | ", " |")));
  }
}
