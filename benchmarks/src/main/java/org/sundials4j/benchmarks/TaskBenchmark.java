package org.sundials4j.benchmarks;

import java.util.List;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One whole solve, set-up included. The {@link Task}s take turns, an iteration each. */
@State(Scope.Benchmark)
public class TaskBenchmark {
  private static final long TURN_NANOSECONDS = 40_000_000;

  @Param("java/robertson/1")
  public String tasks = "";

  @Param("1")
  public double warmUpSeconds;

  private List<Supplier<Object>> solves = List.of();
  private Supplier<Object> current = Object::new;
  private int turn;

  @Setup(Level.Trial)
  public void prepare() {
    solves = Task.decode(tasks).stream().map(Task::prepare).toList();
    WarmUp.run(this::solveEach, warmUpSeconds);
  }

  /** Gives short solves about as much time as long ones, or they would never get hot. */
  private void solveEach() {
    for (Supplier<Object> each : solves) {
      long start = System.nanoTime();
      do {
        current = each;
        solve();
      } while (System.nanoTime() - start < TURN_NANOSECONDS);
    }
  }

  @Setup(Level.Iteration)
  public void takeTurn() {
    current = solves.get(turn++ % solves.size());
  }

  @Benchmark
  public Object solve() {
    return current.get();
  }
}
