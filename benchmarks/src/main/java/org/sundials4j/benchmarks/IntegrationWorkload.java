package org.sundials4j.benchmarks;

import org.sundials4j.Backend;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.SolutionPoint;
import org.sundials4j.Tolerances;
import org.sundials4j.Trajectory;

/** One solve of an ODE or a DAE to an end time. */
record IntegrationWorkload(InitialValueProblem problem, IntegratorOptions options, double end)
    implements Workload {
  @Override
  public Object run(Backend backend) {
    return backend.solve(problem, options, end);
  }

  @Override
  public Result solve(Backend backend, double factor) {
    Tolerances tolerances = options.tolerances();
    Trajectory run =
        backend.solve(
            problem,
            options.toBuilder()
                .tolerances(tolerances.relative() * factor, tolerances.absolute()[0] * factor)
                .build(),
            end);
    return new Result(
        run.point(0).quantities().stream().map(SolutionPoint.Quantity::values).toList(),
        run.statistics().steps());
  }

  @Override
  public double tolerance(int quantity, double value) {
    double scale = quantity == 0 ? 1 : problem.parameters()[quantity - 1];
    return options.tolerances().relative() * Math.abs(value)
        + options.tolerances().absolute()[0] / scale;
  }
}
