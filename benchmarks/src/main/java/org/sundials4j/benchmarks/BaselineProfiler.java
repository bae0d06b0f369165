package org.sundials4j.benchmarks;

import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.results.AggregationPolicy;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.ScalarResult;

/**
 * Follows each iteration of a {@link TaskBenchmark} with as long a timing of the task's twin in C,
 * while the JVM waits. The C programs end with the fork, when their input closes.
 */
public final class BaselineProfiler implements InternalProfiler {
  static final String LABEL = "C";

  private List<Baseline> twins = List.of();
  private int turn;

  @Override
  public String getDescription() {
    return "The time of the same solve in C";
  }

  @Override
  public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
    if (twins.isEmpty()) {
      twins = Task.decode(benchmark.getParam("tasks")).stream().map(Task::baseline).toList();
    }
  }

  @Override
  public List<ScalarResult> afterIteration(
      BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
    Baseline twin = twins.get(turn++ % twins.size());

    double seconds = 1e-6 * (double) iteration.getTime().convertTo(TimeUnit.MICROSECONDS);
    return List.of(new ScalarResult(LABEL, twin.time(seconds), "ms", AggregationPolicy.AVG));
  }
}
