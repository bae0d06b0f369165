package org.sundials4j.benchmarks;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.stream.DoubleStream;

/** A run of the C program, whose path is in the system property {@code baseline}. */
record Baseline(double milliseconds, long steps, List<Double> values) {
  private static final String SECONDS = "1.5";

  static Baseline run(String workload) throws IOException, InterruptedException {
    Process process =
        new ProcessBuilder(System.getProperty("baseline"), workload, SECONDS)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    List<Double> numbers =
        process.inputReader(StandardCharsets.US_ASCII).lines().map(Double::valueOf).toList();
    if (process.waitFor() != 0) {
      throw new IOException("the C baseline failed on " + workload);
    }
    return new Baseline(
        numbers.get(0), numbers.get(1).longValue(), numbers.subList(2, numbers.size()));
  }

  /** Returns the result, cut into vectors like those of another. */
  Workload.Result resultLike(Workload.Result other) {
    Iterator<Double> next = values.iterator();
    return new Workload.Result(
        other.values().stream()
            .map(like -> DoubleStream.generate(next::next).limit(like.length).toArray())
            .toList(),
        steps);
  }
}
