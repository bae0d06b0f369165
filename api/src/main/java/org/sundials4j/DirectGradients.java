package org.sundials4j;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A gradient without the adjoint, for {@link GradientCheck}: by the parameters, then by chosen
 * components of the initial state.
 */
final class DirectGradients {
  private final Backend backend;
  private final InitialValueProblem problem;
  private final IntegratorOptions options;
  private final Objective objective;
  private final int[] components;
  private final double[] times;
  private final List<Objective.Integral> integrals;
  private final double[] p;
  private final double[] scales;

  DirectGradients(
      Backend backend,
      InitialValueProblem given,
      IntegratorOptions options,
      Objective objective,
      int[] components) {
    this.backend = backend;
    this.options =
        options.forCheck(1).toBuilder()
            .quadratureErrorControl(true)
            .quadratureTolerances(options.tolerances().relative(), smallestAbsolute(options))
            .build();
    this.objective = objective;
    this.components = components;
    times = objective.timesFrom(given.initialTime());
    integrals =
        objective.terms().stream()
            .filter(Objective.Integral.class::isInstance)
            .map(Objective.Integral.class::cast)
            .toList();
    p = given.parameters();
    problem =
        given.toBuilder().quadratures(Math.max(1, integrals.size()), integrands(integrals)).build();
    double[] state = given.initialState();
    double typical = DoubleStream.of(state).map(Math::abs).max().orElse(0);
    scales =
        DoubleStream.concat(
                DoubleStream.of(options.sensitivities().scales().orElse(p))
                    .map(value -> value == 0 ? 1 : Math.abs(value)),
                IntStream.of(components)
                    .mapToDouble(
                        i -> state[i] != 0 ? Math.abs(state[i]) : typical > 0 ? typical : 1))
            .toArray();
  }

  /** Returns the typical size of each variable. */
  double[] scales() {
    return scales.clone();
  }

  double[] bySensitivities() {
    Sensitivities request =
        options.sensitivities().forColumns(IntStream.range(0, p.length).toArray(), components);
    Trajectory run =
        backend.solve(problem, options.toBuilder().sensitivities(request).build(), times);
    return IntStream.range(0, scales.length)
        .mapToDouble(
            variable ->
                sum(
                    run,
                    (index, point) ->
                        (variable < p.length
                                ? point.quadratureSensitivity(variable)
                                : point.quadratureInitialStateSensitivity(
                                    components[variable - p.length]))
                            [index],
                    (term, k, point) -> slope(term, k, point, variable)))
        .toArray();
  }

  double[] byDifferences() {
    double relative = options.tolerances().relative();
    double factor = Math.min(1, Math.max(1e-3, 1e-12 / relative));
    IntegratorOptions tight =
        options.forCheck(factor).toBuilder().sensitivities(Sensitivities.none()).build();
    // Balances the truncation error against the integrator's own, which does not vary smoothly.
    double step = Math.cbrt(Math.max(relative * factor, 1e-12)) / 4;
    return IntStream.range(0, scales.length)
        .mapToDouble(
            variable -> {
              double h = step * scales[variable];
              boolean atZero =
                  variable >= p.length
                      && problem.initialState()[components[variable - p.length]] == 0;
              // A state that starts at zero may not be allowed below it.
              return atZero
                  ? (4 * value(variable, h, tight)
                          - value(variable, 2 * h, tight)
                          - 3 * value(variable, 0, tight))
                      / (2 * h)
                  : (value(variable, h, tight) - value(variable, -h, tight)) / (2 * h);
            })
        .toArray();
  }

  private double value(int variable, double step, IntegratorOptions tight) {
    InitialValueProblem moved =
        variable < p.length
            ? problem.withParameters(plus(p, variable, step))
            : problem.withInitialState(
                plus(problem.initialState(), components[variable - p.length], step));
    return sum(
        backend.solve(moved, tight, times),
        (index, point) -> point.quadrature()[index],
        (term, k, point) -> term.observation().evaluate(k, point.state(), moved.parameters()));
  }

  private double slope(Objective.Observations term, int k, SolutionPoint point, int variable) {
    double[] y = point.state();
    double[] s =
        variable < p.length
            ? point.sensitivity(variable)
            : point.initialStateSensitivity(components[variable - p.length]);
    if (term.derivative().isPresent()) {
      double[] byState = new double[y.length];
      double[] byParameters = new double[p.length];
      term.derivative().get().evaluate(k, y, p.clone(), byState, byParameters);
      return IntStream.range(0, y.length).mapToDouble(i -> byState[i] * s[i]).sum()
          + (variable < p.length ? byParameters[variable] : 0);
    }
    DoubleUnaryOperator along =
        step ->
            term.observation()
                .evaluate(
                    k,
                    IntStream.range(0, y.length).mapToDouble(i -> y[i] + step * s[i]).toArray(),
                    variable < p.length ? plus(p, variable, step) : p.clone());
    double h = 1e-5 * scales[variable];
    return (along.applyAsDouble(h) - along.applyAsDouble(-h)) / (2 * h);
  }

  private interface OfIntegral {
    double at(int index, SolutionPoint end);
  }

  private interface OfObservation {
    double at(Objective.Observations term, int k, SolutionPoint point);
  }

  private double sum(Trajectory run, OfIntegral ofIntegral, OfObservation ofObservation) {
    Map<Double, SolutionPoint> points = new HashMap<>();
    for (int k = 0; k < run.size(); k++) {
      points.put(run.time(k), run.point(k));
    }
    double sum = 0;
    int index = 0;
    for (Objective.Term term : objective.terms()) {
      if (term instanceof Objective.Observations observations) {
        double[] at = observations.times();
        for (int k = 0; k < at.length; k++) {
          sum += ofObservation.at(observations, k, requireNonNull(points.get(at[k] + 0.0)));
        }
      } else {
        sum +=
            ofIntegral.at(
                index, requireNonNull(points.get(integrals.get(index++).endTime() + 0.0)));
      }
    }
    return sum;
  }

  private static OdeFunction integrands(List<Objective.Integral> integrals) {
    return (t, y, p, qdot) -> {
      for (int k = 0; k < integrals.size(); k++) {
        qdot[k] = integrals.get(k).integrand().evaluate(t, y, p);
      }
    };
  }

  private static double smallestAbsolute(IntegratorOptions options) {
    return DoubleStream.of(options.tolerances().absolute())
        .filter(value -> value > 0)
        .min()
        .orElse(1e-12);
  }

  private static double[] plus(double[] values, int index, double step) {
    double[] moved = values.clone();
    moved[index] += step;
    return moved;
  }
}
