package org.sundials4j.benchmarks;

import org.openjdk.jmh.annotations.Mode;

/** Times one of the {@link Jobs} with JMH, in a JVM of its own. */
final class Timer {
  private Timer() {}

  /** Returns the median milliseconds of a solve, with or without the Vector API. */
  static double median(String job, String backend, boolean simd) {
    return median(job, backend, simd, 4);
  }

  /** The same after so many rounds of warming up, each at least a second and one solve long. */
  static double median(String job, String backend, boolean simd, int warmUps) {
    return Jmh.run(
            Jmh.options(SolveBenchmark.class, simd)
                .param("workload", job)
                .param("backend", backend)
                .mode(Mode.SampleTime)
                .warmupIterations(warmUps)
                .warmupTime(Jmh.time(1))
                .measurementIterations(3)
                .measurementTime(Jmh.time(1)),
            job + " on " + backend)
        .getPrimaryResult()
        .getStatistics()
        .getPercentile(50);
  }
}
