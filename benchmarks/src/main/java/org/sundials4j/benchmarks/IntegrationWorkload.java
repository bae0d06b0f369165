package org.sundials4j.benchmarks;

import java.util.List;
import org.sundials4j.Backend;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.SolutionPoint;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.Reference;

/**
 * One solve of an ODE or a DAE to an end time.
 *
 * @param published the state at the end, or empty if it is not known
 */
record IntegrationWorkload(
    InitialValueProblem problem, IntegratorOptions options, double end, List<Double> published)
    implements Workload {
  IntegrationWorkload(InitialValueProblem problem, IntegratorOptions options, double end) {
    this(problem, options, end, List.of());
  }

  static IntegrationWorkload of(Case known) {
    Reference last = known.references().get(0);
    return new IntegrationWorkload(known.problem(), known.options(), last.time(), last.values());
  }

  @Override
  public Trajectory run(Backend backend) {
    return backend.solve(problem, options, end);
  }

  @Override
  public Result solve(Backend backend) {
    Trajectory run = run(backend);
    return new Result(
        run.point(0).quantities().stream().map(SolutionPoint.Quantity::values).toList(),
        run.statistics().steps());
  }

  @Override
  public IntegrationWorkload scaled(double factor) {
    return new IntegrationWorkload(
        problem,
        options.toBuilder().tolerances(relative() * factor, absolute() * factor).build(),
        end,
        published);
  }

  @Override
  public double tolerance(int quantity, double value) {
    double scale = quantity == 0 ? 1 : problem.parameters()[quantity - 1];
    return relative() * Math.abs(value) + absolute() / scale;
  }

  @Override
  public List<double[]> reference() {
    return published.isEmpty()
        ? Workload.super.reference()
        : List.of(published.stream().mapToDouble(Double::doubleValue).toArray());
  }

  double relative() {
    return options.tolerances().relative();
  }

  double absolute() {
    return options.tolerances().absolute()[0];
  }
}
