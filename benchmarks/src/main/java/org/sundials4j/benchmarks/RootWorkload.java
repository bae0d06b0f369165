package org.sundials4j.benchmarks;

import java.util.List;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;

/** One solve of a nonlinear system. Its steps are Newton iterations. */
record RootWorkload(NonlinearProblem problem, NonlinearOptions options) implements Workload {
  @Override
  public NonlinearSolution run(Backend backend) {
    return backend.solve(problem, options);
  }

  @Override
  public Result solve(Backend backend) {
    NonlinearSolution root = run(backend);
    return new Result(List.of(root.state()), root.statistics().count(Counter.NONLINEAR_ITERATIONS));
  }

  @Override
  public Workload scaled(double factor) {
    return new RootWorkload(
        problem,
        options.toBuilder()
            .residualTolerance(options.residualTolerance().orElseThrow() * factor)
            .build());
  }

  /** An error in u is at most about that in F, where the Jacobian has no eigenvalue below one. */
  @Override
  public double tolerance(int quantity, double value) {
    return options.residualTolerance().orElseThrow();
  }
}
