package org.sundials4j.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Times a workload with JMH, in a JVM of its own. */
final class Timer {
  private Timer() {}

  /** Returns the median milliseconds of a solve, with or without the Vector API. */
  static double median(String workload, String backend, boolean simd) {
    return median(workload, backend, simd, 4);
  }

  /** The same after so many rounds of warming up, each at least a second and one solve long. */
  static double median(String workload, String backend, boolean simd, int warmUps) {
    List<String> jvm = new ArrayList<>(List.of("--enable-native-access=ALL-UNNAMED", "-Xms1g"));
    if (simd) {
      jvm.add("--add-modules=jdk.incubator.vector");
    }
    try {
      return new Runner(
              new OptionsBuilder()
                  .include(SolveBenchmark.class.getName())
                  .param("workload", workload)
                  .param("backend", backend)
                  .mode(Mode.SampleTime)
                  .timeUnit(TimeUnit.MILLISECONDS)
                  .forks(1)
                  .jvmArgs(jvm.toArray(String[]::new))
                  .warmupIterations(warmUps)
                  .warmupTime(TimeValue.seconds(1))
                  .measurementIterations(3)
                  .measurementTime(TimeValue.seconds(1))
                  .shouldFailOnError(true)
                  .verbosity(VerboseMode.SILENT)
                  .build())
          .runSingle()
          .getPrimaryResult()
          .getStatistics()
          .getPercentile(50);
    } catch (RunnerException e) {
      throw new IllegalStateException(workload + " failed on " + backend, e);
    }
  }
}
