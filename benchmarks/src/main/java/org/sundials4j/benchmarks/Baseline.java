package org.sundials4j.benchmarks;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The C program, whose path is in the system property {@code baseline}, at work on one workload. It
 * solves once at the start, and then sleeps between requests for a timing.
 */
final class Baseline implements AutoCloseable {
  private final String workload;
  private final Process process;
  private final BufferedReader answers;
  private final List<Double> numbers;

  Baseline(String workload, double toleranceFactor) {
    this(workload, toleranceFactor, Map.of());
  }

  Baseline(String workload, double toleranceFactor, Map<String, String> environment) {
    this.workload = workload;
    ProcessBuilder builder =
        new ProcessBuilder(program().toString(), workload, Double.toString(toleranceFactor))
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().putAll(environment);
    try {
      process = builder.start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    answers = process.inputReader(StandardCharsets.US_ASCII);
    numbers =
        Stream.generate(this::answer)
            .takeWhile(line -> !line.isEmpty())
            .map(Double::valueOf)
            .toList();
  }

  static Path program() {
    return Path.of(System.getProperty("baseline"));
  }

  /** Returns the result, cut into vectors like these. */
  Workload.Result resultLike(List<double[]> others) {
    Iterator<Double> next = numbers.listIterator(1);
    return new Workload.Result(
        others.stream()
            .map(like -> DoubleStream.generate(next::next).limit(like.length).toArray())
            .toList(),
        numbers.get(0).longValue());
  }

  /** Solves for so many seconds, at least once, and returns the median milliseconds of a solve. */
  double time(double seconds) {
    try {
      process.getOutputStream().write((seconds + "\n").getBytes(StandardCharsets.US_ASCII));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Double.parseDouble(answer());
  }

  private String answer() {
    try {
      String line = answers.readLine();
      if (line == null) {
        throw new IOException("the C baseline failed on " + workload);
      }
      return line;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    process.destroy();
  }
}
