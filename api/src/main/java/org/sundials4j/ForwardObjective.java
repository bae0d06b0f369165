package org.sundials4j;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** An objective as a function of a forward run, which carries its integrals as quadratures. */
final class ForwardObjective {
  interface OfIntegral {
    double at(int index, SolutionPoint end);
  }

  interface OfObservation {
    double at(Objective.Observations term, int k, SolutionPoint point);
  }

  private final Objective objective;
  private final List<Objective.Integral> integrals;

  ForwardObjective(Objective objective) {
    this.objective = objective;
    integrals =
        objective.terms().stream()
            .filter(Objective.Integral.class::isInstance)
            .map(Objective.Integral.class::cast)
            .toList();
  }

  List<Objective.Integral> integrals() {
    return integrals;
  }

  /** Returns the problem with the integrals in place of its own quadratures. */
  InitialValueProblem carriedBy(InitialValueProblem problem) {
    List<Objective.Integral> terms = integrals;
    OdeFunction integrands =
        (t, y, p, qdot) -> {
          for (int k = 0; k < terms.size(); k++) {
            qdot[k] = terms.get(k).integrand().evaluate(t, y, p);
          }
        };
    return terms.isEmpty()
        ? problem
        : problem.toBuilder().quadratures(terms.size(), integrands).build();
  }

  double value(Trajectory run, double[] p) {
    return sum(
        run,
        (index, point) -> point.quadrature()[index],
        (term, k, point) -> term.observation().evaluate(k, point.state(), p.clone()));
  }

  /** Adds up a figure over the terms. The run must have an output at each of their times. */
  double sum(Trajectory run, OfIntegral ofIntegral, OfObservation ofObservation) {
    Map<Double, SolutionPoint> points = new HashMap<>();
    for (int k = 0; k < run.size(); k++) {
      points.put(run.time(k) + 0.0, run.point(k));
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
}
