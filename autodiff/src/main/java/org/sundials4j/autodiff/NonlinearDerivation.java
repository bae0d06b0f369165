package org.sundials4j.autodiff;

import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Structure;

/** Supplies every derivative callback of a {@link NonlinearProblem}. */
final class NonlinearDerivation {
  private NonlinearDerivation() {}

  static NonlinearProblem derive(NonlinearProblem problem) {
    NonlinearFunction function = problem.function();
    Derivatives f =
        Derivatives.ofSystem(
            (t, inputs, output) -> function.evaluate(inputs[0], inputs[1], output),
            new Sample(0, problem.initialGuess(), problem.parameters()));
    Structure structure = f.structure(problem.structure());
    NonlinearProblem.Builder builder =
        problem.toBuilder()
            .structure(structure)
            .jacobianProduct(
                (u, p, v, product) -> f.at(0, u, p).along(0, v).fixing(1).forward(product))
            .transposedProduct((u, p, v, product) -> f.at(0, u, p).reverse(v).gradient(0, product))
            .sensitivityFunction(
                (u, p, du, dp, df) -> f.at(0, u, p).along(0, du).along(1, dp).forward(df));
    if (Structures.suitsAMatrix(structure, problem.size())) {
      builder.jacobian((u, p, matrix) -> f.at(0, u, p).jacobian(0, matrix));
    }
    return builder.build();
  }
}
