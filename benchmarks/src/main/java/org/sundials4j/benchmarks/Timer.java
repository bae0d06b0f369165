package org.sundials4j.benchmarks;

import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.util.ListStatistics;

/**
 * Times {@link Jobs} with JMH, in a JVM of their own.
 *
 * @param warmUps the slices of each job before any is timed
 * @param slices the timed slices of each job, each of which holds at least one run
 */
record Timer(int warmUps, int slices) {
  static final Timer FOR_SHORT_JOBS = new Timer(20, 15);
  static final Timer FOR_LONG_JOBS = new Timer(1, 3);

  private static final double SLICE_SECONDS = 0.15;

  /** Returns the median milliseconds of a job. */
  double median(String job, String backend) {
    return middle(time(List.of(job), backend));
  }

  /** Returns the median of one job's time over another's. They alternate, so that drift cancels. */
  double ratio(String job, String other, String backend) {
    double[] times = time(List.of(job, other), backend);
    return middle(
        IntStream.range(0, slices).mapToDouble(k -> times[2 * k] / times[2 * k + 1]).toArray());
  }

  private double[] time(List<String> jobs, String backend) {
    List<IterationResult> timed =
        Jmh.iterations(
            Jmh.run(
                Jmh.options(SolveBenchmark.class, true)
                    .param("jobs", String.join(" ", jobs))
                    .param("backend", backend)
                    .mode(Mode.SampleTime)
                    .warmupIterations(warmUps * jobs.size())
                    .warmupTime(Jmh.time(SLICE_SECONDS))
                    .measurementIterations(slices * jobs.size())
                    .measurementTime(Jmh.time(SLICE_SECONDS)),
                jobs + " on " + backend));
    return timed.stream()
        .mapToDouble(slice -> slice.getPrimaryResult().getStatistics().getPercentile(50))
        .toArray();
  }

  private static double middle(double[] values) {
    return new ListStatistics(values).getPercentile(50);
  }
}
