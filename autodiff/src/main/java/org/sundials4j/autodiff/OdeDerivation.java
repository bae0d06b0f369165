package org.sundials4j.autodiff;

import org.sundials4j.InitialStateFunction;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.OdeSensitivityFunction;
import org.sundials4j.Structure;
import org.sundials4j.autodiff.trace.Locations;
import org.sundials4j.autodiff.trace.VectorFunction;

/** Supplies every derivative callback of an {@link OdeProblem}. */
final class OdeDerivation {
  private OdeDerivation() {}

  static OdeProblem derive(OdeProblem problem) {
    Sample start = start(problem);
    Derivatives f = Derivatives.ofSystem(general(problem.function()), start);
    Structure structure = f.structure(problem.structure());
    OdeProblem.Builder builder =
        problem.toBuilder()
            .structure(structure)
            .jacobianProduct(
                (t, y, p, v, product) -> f.at(t, y, p).along(0, v).fixing(1).forward(product))
            .sensitivityFunction(directional(f))
            .adjointFunction(
                (t, y, p, lambda, byState, byParameters) ->
                    f.at(t, y, p).reverse(lambda).gradient(0, byState).gradient(1, byParameters));
    if (Structures.suitsAMatrix(structure, problem.size())) {
      builder.jacobian((t, y, p, matrix) -> f.at(t, y, p).jacobian(0, matrix));
    }
    int count = problem.quadratureCount();
    problem
        .quadratureFunction()
        .ifPresent(
            q ->
                builder.quadratures(
                    count, q, directional(Derivatives.of(general(q), start, count, f.written()))));
    problem
        .initialStateFunction()
        .ifPresent(y0 -> builder.initialState(problem.size(), y0, initial(y0, start)));
    return builder.build();
  }

  static Objective derive(Objective objective, OdeProblem problem) {
    Sample start = start(problem);
    return new ObjectiveDerivation(start, Derivatives.writtenBy(general(problem.function()), start))
        .derive(objective);
  }

  private static Sample start(OdeProblem problem) {
    return new Sample(problem.initialTime(), problem.initialState(), problem.parameters());
  }

  private static VectorFunction general(OdeFunction function) {
    return (t, inputs, output) -> function.evaluate(t, inputs[0], inputs[1], output);
  }

  private static OdeSensitivityFunction directional(Derivatives f) {
    return (t, y, p, dy, dp, df) -> f.at(t, y, p).along(0, dy).along(1, dp).forward(df);
  }

  /** Differentiates initial values, given a point that has the state first and p last. */
  static InitialStateFunction.Derivative initial(InitialStateFunction function, Sample start) {
    Derivatives y0 =
        Derivatives.of(
            (t, inputs, output) -> function.evaluate(inputs[0], output),
            new Sample(0, start.inputs[start.inputs.length - 1]),
            start.inputs[0].length,
            new Locations());
    return (p, dp, dy) -> y0.at(0, p).along(0, dp).forward(dy);
  }
}
