package org.sundials4j.benchmarks;

import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** One of the {@link Jobs} on a backend. Several take turns, an iteration each. */
@State(Scope.Benchmark)
public class SolveBenchmark {
  @Param("robertson")
  public String jobs = "";

  @Param("java")
  public String backend = "";

  private List<Supplier<Object>> all = List.of();
  private Supplier<Object> current = Object::new;
  private int turn;

  @Setup(Level.Trial)
  public void prepare() {
    all = Stream.of(jobs.split(" ")).map(Jobs::named).map(this::onBackend).toList();
  }

  private Supplier<Object> onBackend(Function<Backend, ?> job) {
    Backend solver = Sundials.backend(backend);
    return () -> job.apply(solver);
  }

  @Setup(Level.Iteration)
  public void takeTurn() {
    current = all.get(turn++ % all.size());
  }

  @Benchmark
  public Object solve() {
    return current.get();
  }
}
