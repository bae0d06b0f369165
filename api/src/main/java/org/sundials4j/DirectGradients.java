package org.sundials4j;

import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A gradient without the adjoint, one variable at a time. */
final class DirectGradients {
  private final Backend backend;
  private final InitialValueProblem problem;
  private final IntegratorOptions options;
  private final ForwardObjective objective;
  private final Variables variables;
  private final double[] times;
  private final double[] p;

  DirectGradients(
      Backend backend,
      InitialValueProblem given,
      IntegratorOptions options,
      Objective objective,
      Variables variables) {
    this.backend = backend;
    this.options =
        options.forCheck(1).toBuilder()
            .quadratureErrorControl(true)
            .quadratureTolerances(options.tolerances().relative(), smallestAbsolute(options))
            .build();
    this.objective = new ForwardObjective(objective);
    this.variables = variables;
    times = objective.timesFrom(given.initialTime());
    p = given.parameters();
    problem = this.objective.carriedBy(given);
  }

  double[] bySensitivities() {
    Sensitivities request = variables.columns(options.sensitivities());
    Trajectory run =
        backend.solve(problem, options.toBuilder().sensitivities(request).build(), times);
    return IntStream.range(0, variables.count())
        .mapToDouble(
            variable ->
                objective.sum(
                    run,
                    (index, point) ->
                        (variables.isParameter(variable)
                                ? point.quadratureSensitivity(variables.index(variable))
                                : point.quadratureInitialStateSensitivity(
                                    variables.index(variable)))
                            [index],
                    (term, k, point) -> slope(term, k, point, variable)))
        .toArray();
  }

  double[] byDifferences() {
    double relative = options.tolerances().relative();
    double factor = Math.min(1, Math.max(1e-3, 1e-12 / relative));
    IntegratorOptions tight =
        options.forCheck(factor).toBuilder().sensitivities(Sensitivities.none()).build();
    UnaryOperator<double[]> solve =
        move -> {
          InitialValueProblem moved = variables.moved(problem, move);
          return new double[] {
            objective.value(backend.solve(moved, tight, times), moved.parameters())
          };
        };
    double[] base = solve.apply(new double[variables.count()]);
    // Balances the truncation error against the integrator's own, which does not vary smoothly.
    double step = Math.cbrt(Math.max(relative * factor, 1e-12)) / 4;
    return IntStream.range(0, variables.count())
        .mapToDouble(
            variable -> {
              double h = step * variables.scale(variable);
              double[] move = variables.move(variable, h);
              // A variable at zero may not be allowed below it.
              Secant secant =
                  variables.value(variable) == 0
                      ? Secant.oneSided(solve, base, move)
                      : Secant.central(solve, base, move);
              return secant.change(0) / h;
            })
        .toArray();
  }

  private double slope(Objective.Observations term, int k, SolutionPoint point, int variable) {
    double[] y = point.state();
    int index = variables.index(variable);
    double[] s =
        variables.isParameter(variable)
            ? point.sensitivity(index)
            : point.initialStateSensitivity(index);
    if (term.derivative().isPresent()) {
      double[] byState = new double[y.length];
      double[] byParameters = new double[p.length];
      term.derivative().get().evaluate(k, y, p.clone(), byState, byParameters);
      return problem
              .vectorSpace()
              .sum(IntStream.range(0, y.length).mapToDouble(i -> byState[i] * s[i]).sum())
          + (variables.isParameter(variable) ? byParameters[index] : 0);
    }
    DoubleUnaryOperator along =
        step ->
            term.observation()
                .evaluate(
                    k,
                    IntStream.range(0, y.length).mapToDouble(i -> y[i] + step * s[i]).toArray(),
                    variables.movedParameters(p, variables.move(variable, step)));
    double h = 1e-5 * variables.scale(variable);
    return (along.applyAsDouble(h) - along.applyAsDouble(-h)) / (2 * h);
  }

  private static double smallestAbsolute(IntegratorOptions options) {
    return DoubleStream.of(options.tolerances().absolute())
        .filter(value -> value > 0)
        .min()
        .orElse(1e-12);
  }
}
