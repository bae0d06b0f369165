package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.IterationResult;

/**
 * Times tasks with JMH, in slices that alternate with slices of C.
 *
 * @param warmUp the least seconds of each fork's {@link WarmUp}
 * @param slice the seconds of a slice, which holds at least one solve
 * @param pairs how many pairs of slices each task gets in each fork
 */
record PairedTimer(int forks, double warmUp, double slice, int pairs) {

  /** Returns the timer for a task alone in its JVM. A long solve gets fewer pairs. */
  static PairedTimer forOne(Yardstick yardstick) {
    int pairs = (int) Math.max(2, Math.min(9, 600 / yardstick.milliseconds()));
    return new PairedTimer(Settings.forks(), 1.5, 0.05, pairs);
  }

  Pairs time(Task task, boolean simd) {
    return time(List.of(task), simd).get(0);
  }

  /** Times tasks that share each JVM. All of them are warmed up before any is timed. */
  List<Pairs> time(List<Task> tasks, boolean simd) {
    List<IterationResult> slices =
        Jmh.iterations(
            Jmh.run(
                Jmh.options(TaskBenchmark.class, simd)
                    .param("tasks", Task.encode(tasks))
                    .param("warmUpSeconds", Double.toString(Settings.seconds(warmUp)))
                    .addProfiler(BaselineProfiler.class)
                    .mode(Mode.SampleTime)
                    .forks(forks)
                    .warmupIterations(0)
                    .measurementIterations(Settings.repeats(pairs) * tasks.size())
                    .measurementTime(Jmh.time(slice)),
                tasks.toString()));
    return IntStream.range(0, tasks.size())
        .mapToObj(
            task ->
                new Pairs(
                    IntStream.iterate(task, k -> k < slices.size(), k -> k + tasks.size())
                        .mapToObj(k -> pair(slices.get(k)))
                        .toList()))
        .toList();
  }

  private static Pairs.Pair pair(IterationResult slice) {
    return new Pairs.Pair(
        slice.getPrimaryResult().getStatistics().getPercentile(50),
        requireNonNull(slice.getSecondaryResults().get(BaselineProfiler.LABEL)).getScore());
  }
}
