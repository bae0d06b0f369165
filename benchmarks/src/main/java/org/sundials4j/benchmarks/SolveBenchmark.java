package org.sundials4j.benchmarks;

import java.util.function.Function;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** One whole solve of a workload on a backend, set-up included. */
@State(Scope.Benchmark)
public class SolveBenchmark {
  @Param("robertson")
  public String workload = "";

  @Param("java")
  public String backend = "";

  private Supplier<Object> solve = Object::new;

  @Setup
  public void choose() {
    Function<Backend, ?> chosen = Jobs.named(workload);
    Backend solver = Sundials.backend(backend);
    solve = () -> chosen.apply(solver);
  }

  @Benchmark
  public Object solve() {
    return solve.get();
  }
}
