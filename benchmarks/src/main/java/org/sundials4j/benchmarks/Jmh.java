package org.sundials4j.benchmarks;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;

/** What all runs of JMH share. Its forks are of the same JDK as this JVM. */
final class Jmh {
  private Jmh() {}

  /** Returns the options of a measured JVM, with or without the Vector API. */
  static List<String> jvmOptions(boolean simd) {
    String access = "--enable-native-access=ALL-UNNAMED";
    return simd ? List.of(access, "--add-modules=jdk.incubator.vector") : List.of(access);
  }

  static ChainedOptionsBuilder options(Class<?> benchmark, boolean simd) {
    return new OptionsBuilder()
        .include(benchmark.getName())
        .timeUnit(TimeUnit.MILLISECONDS)
        .forks(1)
        .jvmArgs(jvmOptions(simd).toArray(String[]::new))
        .jvmArgsAppend("-Xms1g", "-XX:+AlwaysPreTouch", "-Dbaseline=" + Baseline.program())
        .syncIterations(false)
        .shouldFailOnError(true)
        .output(log().toString());
  }

  /**
   * Returns where the latest run's output goes, so that a fork's warnings stay out of the tables.
   */
  private static Path log() {
    return Baseline.program().resolveSibling("jmh.log");
  }

  /** Returns the usual seconds, as the {@link Settings} shorten or lengthen them. */
  static TimeValue time(double usualSeconds) {
    return TimeValue.microseconds(Math.round(1e6 * Settings.seconds(usualSeconds)));
  }

  static RunResult run(ChainedOptionsBuilder builder, String what) {
    try {
      return new Runner(builder.build()).runSingle();
    } catch (RunnerException e) {
      throw new IllegalStateException("could not measure " + what + "; see " + log(), e);
    }
  }

  /** Returns the measured iterations in their order, fork after fork. */
  static List<IterationResult> iterations(RunResult run) {
    return run.getBenchmarkResults().stream()
        .flatMap(fork -> fork.getIterationResults().stream())
        .toList();
  }
}
