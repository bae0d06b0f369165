package org.sundials4j.adjoint;

import java.util.stream.IntStream;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Structure;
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
}
