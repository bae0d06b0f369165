package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Locale;
import java.util.Map;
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
    Map<String, Double> plain =
        BACKENDS.stream()
            .collect(Collectors.toMap(backend -> backend, backend -> time("cells", backend)));
    printRow(
        "Gradient by 500 parameters with `adjointFunction`, in plain solves",
        backend -> time("cells-gradient", backend) / requireNonNull(plain.get(backend)));
    printRow(
        "The same after `AutoDiff.derive`",
        backend -> time("cells-derived-gradient", backend) / requireNonNull(plain.get(backend)));
    for (String name : List.of("robertson-sens", "band-sens")) {
      printRow(
          name + " after `AutoDiff.derive`, over that with differences",
          backend -> time(name + "-derived", backend) / time(name, backend));
    }
    printRow(
        "Sparse LU, 20,000 unknowns in 2-D, seconds",
        backend -> Timer.median("sparse-20k", backend, true, 1) / 1000);
    printRow(
        "Band LU, time per step of 1,000,000 unknowns over that of 100,000",
        backend -> timePerStep("band-1m", backend) / timePerStep("band-100k", backend));
    System.out.printf(
        Locale.ROOT,
        "%nA derived transposed product of band costs %.1f calls of f. Deriving krylov takes %.2f s.%n",
        time("band-transposed", "java") / time("band-function", "java"),
        Timer.median("derive-torus", "java", true, 1) / 1000);
  }

  private static double time(String name, String backend) {
    return Timer.median(name, backend, true);
  }

  private static double timePerStep(String name, String backend) {
    Trajectory run = (Trajectory) requireNonNull(Jobs.named(name).apply(Sundials.backend(backend)));
    return Timer.median(name, backend, true, 1) / (double) run.statistics().steps();
  }

  private static void printRow(String measure, ToDoubleFunction<String> ofBackend) {
    System.out.println(
        BACKENDS.stream()
            .map(backend -> String.format(Locale.ROOT, "%.2f", ofBackend.applyAsDouble(backend)))
            .collect(Collectors.joining(" | ", "| " + measure + " | ", " |")));
  }
}
