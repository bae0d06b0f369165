package org.sundials4j.benchmarks;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/**
 * A workload, with its tolerances multiplied by a factor, for a backend or one of the {@link
 * Hipparchus} integrators.
 */
record Task(String solver, String workload, double factor) {
  /** Returns the text that takes tasks into a fork. */
  static String encode(List<Task> tasks) {
    return tasks.stream()
        .map(task -> task.solver + "/" + task.workload + "/" + task.factor)
        .collect(Collectors.joining(";"));
  }

  static List<Task> decode(String text) {
    return Stream.of(text.split(";"))
        .map(task -> task.split("/"))
        .map(parts -> new Task(parts[0], parts[1], Double.parseDouble(parts[2])))
        .toList();
  }

  /** Returns the solve, with everything done that is not to be timed. */
  Supplier<Object> prepare() {
    if (isPeer()) {
      return Hipparchus.prepare(solver, Workloads.integration(workload).scaled(factor))::get;
    }
    Workload scaled = Workloads.named(workload).scaled(factor);
    Backend backend = Sundials.backend(solver);
    return () -> scaled.run(backend);
  }

  Workload.Result solve() {
    return isPeer()
        ? Hipparchus.prepare(solver, Workloads.integration(workload).scaled(factor)).get()
        : Workloads.named(workload).scaled(factor).solve(Sundials.backend(solver));
  }

  /** Starts the twin in C. A peer's factor only serves to match C's error, so C does not get it. */
  Baseline baseline() {
    return new Baseline(workload, isPeer() ? 1 : factor);
  }

  private boolean isPeer() {
    return !solver.equals("native") && !solver.equals("java");
  }
}
