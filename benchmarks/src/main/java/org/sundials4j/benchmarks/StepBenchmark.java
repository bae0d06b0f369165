package org.sundials4j.benchmarks;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.Sundials;

/** Restarts an open integrator, and takes one step and then all of them in alternate iterations. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH calls open first.
public class StepBenchmark {
  @Param("robertson")
  public String workload = "";

  @Param("java")
  public String backend = "";

  @Param("1000")
  public long steps;

  @Param("1")
  public double warmUpSeconds;

  private InitialValueProblem problem;
  private Integrator integrator;
  private long stepsNow;

  /** Also warms up, for the Vector API allocates until it is compiled. */
  @Setup(Level.Trial)
  public void open() {
    IntegrationWorkload chosen = Workloads.integration(workload);
    problem = chosen.problem();
    integrator = Sundials.backend(backend).integrator(problem, chosen.options());
    stepsNow = steps;
    WarmUp.run(this::march, warmUpSeconds);
  }

  @Setup(Level.Iteration)
  public void alternate() {
    stepsNow = stepsNow == 1 ? steps : 1;
  }

  @Benchmark
  public void march() {
    integrator.restart(problem);
    for (long step = 0; step < stepsNow; step++) {
      integrator.step();
    }
  }

  @TearDown(Level.Trial)
  public void close() {
    integrator.close();
  }
}
