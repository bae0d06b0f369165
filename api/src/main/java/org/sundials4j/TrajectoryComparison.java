package org.sundials4j;

import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.sundials4j.report.Chart;

/** Compares the outputs and events of two integrations. */
final class TrajectoryComparison extends IntegrationComparison<Trajectory> {
  private final InitialValueProblem problem;
  private final IntegratorOptions options;

  TrajectoryComparison(
      BiFunction<Backend, IntegratorOptions, Trajectory> solver,
      IntegratorOptions options,
      InitialValueProblem problem) {
    super(solver, options, problem.initialTime(), problem.vectorSpace());
    this.problem = problem;
    this.options = options;
  }

  @Override
  public List<Chart> charts(
      Attempt<Trajectory> first, Attempt<Trajectory> second, String[] stateNames) {
    Trajectory whole = (first.failure().isEmpty() ? first : second).result().orElseThrow();
    return TrajectoryCharts.of(
        first.backend(),
        second.backend(),
        problem,
        options,
        whole.time(whole.size() - 1),
        Csv.stateNames(stateNames, problem.size()));
  }

  @Override
  public Optional<Trajectory> remains(SolverException failure) {
    return Optional.of(failure.partialResult());
  }

  @Override
  public SolverException disagreement(
      String report, double time, Trajectory result, @Nullable SolverException cause) {
    return new SolverException(
        SolverException.Reason.BACKENDS_DISAGREE, report, time, result, cause);
  }

  @Override
  List<Gap> gaps(Trajectory a, Trajectory b, double factor) {
    return Gap.between(a, b, factor, options.tolerances().relative());
  }
}
