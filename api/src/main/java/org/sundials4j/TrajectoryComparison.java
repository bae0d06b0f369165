package org.sundials4j;

import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Compares the outputs and events of two integrations. */
final class TrajectoryComparison extends IntegrationComparison<Trajectory> {
  private final double relativeTolerance;

  TrajectoryComparison(
      BiFunction<Backend, IntegratorOptions, Trajectory> solver,
      IntegratorOptions options,
      double initialTime,
      VectorSpace space) {
    super(solver, options, initialTime, space);
    relativeTolerance = options.tolerances().relative();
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
    return Gap.between(a, b, factor, relativeTolerance);
  }
}
