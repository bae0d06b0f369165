package org.sundials4j.benchmarks;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.sundials4j.Sundials;

/** Measures time and achieved error over a sweep of tolerances, for C and both backends. */
final class WorkPrecision {
  private static final List<Double> RELATIVE_TOLERANCES =
      List.of(1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10);
  private static final double REFERENCE_TOLERANCE = 1e-13;

  private WorkPrecision() {}

  static void print() {
    Optional<String> obstacle = Plot.obstacle();
    if (obstacle.isPresent()) {
      System.out.println("No plots, because " + obstacle.orElseThrow());
      return;
    }
    for (String name : List.of("HIRES", "VDPOL", "band")) {
      Path file =
          Baseline.program()
              .resolveSibling("plots")
              .resolve(name.toLowerCase(Locale.ROOT) + ".png");
      sweep(name).save(file);
      System.out.println("Drew " + file);
    }
  }

  /**
   * A backend's time is its paired ratio times C's median, so that drift moves all curves alike.
   */
  private static Plot sweep(String name) {
    IntegrationWorkload workload = Workloads.integration(name);
    boolean published = !workload.published().isEmpty();
    List<double[]> reference =
        published
            ? workload.reference()
            : workload
                .scaled(REFERENCE_TOLERANCE / workload.relative())
                .solve(Sundials.backend("native"))
                .values();
    List<Task> onNative = tasks("native", name, workload);
    List<Task> onJava = tasks("java", name, workload);
    PairedTimer timer = new PairedTimer(Settings.forks(), 1.5, 0.02, 3);
    List<Pairs> ofNative = timer.time(onNative, true);
    List<Pairs> ofJava = timer.time(onJava, true);
    Plot plot =
        new Plot(
            name,
            String.format(
                Locale.ROOT,
                "Relative tolerances from %.0e to %.0e; JDK %d",
                Collections.max(RELATIVE_TOLERANCES),
                Collections.min(RELATIVE_TOLERANCES),
                Runtime.version().feature()),
            "Largest relative error, against "
                + (published
                    ? "published values"
                    : String.format(Locale.ROOT, "a native solve at %.0e", REFERENCE_TOLERANCE)));
    for (int k = 0; k < onJava.size(); k++) {
      double c = Pairs.millisecondsOfC(ofNative.get(k), ofJava.get(k));
      try (Baseline twin = onJava.get(k).baseline()) {
        plot.add("C", error(twin.resultLike(reference), reference), c);
      }
      plot.add("Native", error(onNative.get(k).solve(), reference), c * ofNative.get(k).ratio());
      plot.add("Java", error(onJava.get(k).solve(), reference), c * ofJava.get(k).ratio());
    }
    return plot;
  }

  private static List<Task> tasks(String backend, String name, IntegrationWorkload workload) {
    return RELATIVE_TOLERANCES.stream()
        .map(tolerance -> new Task(backend, name, tolerance / workload.relative()))
        .toList();
  }

  private static double error(Workload.Result result, List<double[]> reference) {
    double[] actual = result.values().get(0);
    double[] exact = reference.get(0);
    return IntStream.range(0, exact.length)
        .mapToDouble(i -> Math.abs(actual[i] / exact[i] - 1))
        .max()
        .orElseThrow();
  }
}
