package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.sundials4j.Sundials;

/** Prints the bytes that a step allocates on the Java heap, as JMH's GC profiler counts them. */
final class AllocationTable {
  private static final int PAIRS = 3;

  private AllocationTable() {}

  static void print() {
    Table.begin(
        "Bytes allocated for each step: a whole run of an open integrator less a run of one step. The smallest object has 16.",
        "Workload",
        "Native",
        "Java");
    Workloads.yardstick()
        .forEach(
            (name, workload) -> {
              if (workload.get() instanceof IntegrationWorkload integration) {
                long steps = integration.solve(Sundials.backend("native")).steps();
                Table.row(
                    name, bytesPerStep(name, "native", steps), bytesPerStep(name, "java", steps));
              }
            });
  }

  private static long bytesPerStep(String workload, String backend, long steps) {
    List<IterationResult> runs =
        Jmh.iterations(
            Jmh.run(
                Jmh.options(StepBenchmark.class, true)
                    .param("workload", workload)
                    .param("backend", backend)
                    .param("steps", Long.toString(steps))
                    .param(
                        "warmUpSeconds",
                        Double.toString(Settings.seconds(backend.equals("java") ? 1.5 : 0.2)))
                    .addProfiler(GCProfiler.class)
                    .mode(Mode.SingleShotTime)
                    .warmupIterations(2)
                    .measurementIterations(2 * PAIRS),
                workload + " on " + backend));
    return Math.round((fewestBytes(runs, 1) - fewestBytes(runs, 0)) / (double) (steps - 1));
  }

  /**
   * Takes every other run. The profiler also counts JMH's own bytes, which now and then are more.
   */
  private static double fewestBytes(List<IterationResult> runs, int first) {
    return IntStream.range(0, PAIRS)
        .mapToDouble(
            pair ->
                requireNonNull(
                        runs.get(2 * pair + first).getSecondaryResults().get("gc.alloc.rate.norm"))
                    .getScore())
        .min()
        .orElseThrow();
  }
}
