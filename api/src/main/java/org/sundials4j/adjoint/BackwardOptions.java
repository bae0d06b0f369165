package org.sundials4j.adjoint;

import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.Preconditioner;
import org.sundials4j.Structure;
import org.sundials4j.SystemSolver;
import org.sundials4j.model.MatrixLayout;
import org.sundials4j.model.Model;

/** Derives the options of a backward pass from those of the forward one. */
final class BackwardOptions {
  private BackwardOptions() {}

  /** Returns all but the tolerances of the costate and the linear solver. */
  static IntegratorOptions.Builder like(Model model, Scales scales, Magnitude guess) {
    IntegratorOptions forward = model.options();
    IntegratorOptions.Builder options =
        IntegratorOptions.builder()
            .method(forward.method())
            .maxSteps(forward.maxSteps())
            .maxStep(forward.maxStep())
            .quadratureTolerances(scales.tolerance(), guess.sumTolerances());
    forward.maxErrorTestFailures().ifPresent(options::maxErrorTestFailures);
    forward.maxConvergenceFailures().ifPresent(options::maxConvergenceFailures);
    forward.maxNonlinearIterations().ifPresent(options::maxNonlinearIterations);
    forward.convergenceCoefficient().ifPresent(options::convergenceCoefficient);
    return options;
  }

  static Structure transposed(Structure structure, int size) {
    if (structure.kind() != Structure.Kind.SPARSE) {
      return structure.kind() == Structure.Kind.DENSE
          ? structure
          : Structure.band(structure.upperBandwidth(size), structure.lowerBandwidth(size));
    }
    MatrixLayout layout = MatrixLayout.of(structure, size);
    return Structure.sparse(
        IntStream.range(0, size)
            .mapToObj(
                column ->
                    IntStream.range(layout.start(column), layout.end(column))
                        .map(k -> layout.row(column, k))
                        .toArray())
            .toArray(int[][]::new));
  }

  /**
   * Returns the solver for the transposed systems. A user's solver goes on the right of a Krylov
   * method, where it need not be a true transpose for the residual to be the true one.
   */
  static LinearSolver transposed(
      LinearSolver forward, int size, UnaryOperator<NewtonMatrix> asForward) {
    if (forward.kind() == LinearSolver.Kind.CUSTOM) {
      return LinearSolver.gmres()
          .withDimension(10)
          .withRightPreconditioner(
              transposed(Preconditioner.custom(forward.factory().orElseThrow()), size, asForward));
    }
    if (!(forward instanceof KrylovSolver krylov)) {
      return forward;
    }
    // (P₁ P₂)ᵀ = P₂ᵀ P₁ᵀ
    List<Preconditioner> factors =
        Stream.concat(krylov.leftPreconditioner().stream(), krylov.rightPreconditioner().stream())
            .map(each -> transposed(each, size, asForward))
            .toList();
    KrylovSolver backward = krylov.withoutPreconditioners();
    backward = factors.isEmpty() ? backward : backward.withRightPreconditioner(factors.get(0));
    return factors.size() < 2 ? backward : backward.withLeftPreconditioner(factors.get(1));
  }

  private static Preconditioner transposed(
      Preconditioner forward, int size, UnaryOperator<NewtonMatrix> asForward) {
    Optional<Structure> band = forward.structure();
    if (band.isPresent()) {
      return Preconditioner.band(band.get().upperBandwidth(size), band.get().lowerBandwidth(size));
    }
    return Preconditioner.custom(
        () ->
            new SystemSolver() {
              private final SystemSolver solver = forward.factory().orElseThrow().create();

              @Override
              public void setUp(NewtonMatrix matrix, boolean refreshJacobian) {
                solver.setUp(asForward.apply(matrix), refreshJacobian);
              }

              @Override
              public void solve(NewtonMatrix matrix, double[] vector) {
                solver.solve(asForward.apply(matrix), vector);
              }
            });
  }
}
