package org.sundials4j.autodiff;

import java.util.Arrays;
import org.sundials4j.Objective;
import org.sundials4j.autodiff.trace.Locations;

/** Supplies the derivatives of scalar functions of the state and parameters, by reverse mode. */
final class ObjectiveDerivation {
  private final Sample start;
  private final Locations foreign;

  /**
   * Starts from a point that has the state first and p last.
   *
   * @param foreign what the problem's own function overwrites
   */
  ObjectiveDerivation(Sample start, Locations foreign) {
    this.start = new Sample(start.time, start.inputs[0], start.inputs[start.inputs.length - 1]);
    this.foreign = foreign;
  }

  Objective derive(Objective objective) {
    return objective.terms().stream().map(this::derive).reduce(Objective::plus).orElseThrow();
  }

  /** Derives an objective that has no derivatives, unless differences would be as good. */
  Objective complete(Objective objective) {
    try {
      return objective.terms().stream().allMatch(this::isWorthDeriving)
          ? derive(objective)
          : objective;
    } catch (IllegalArgumentException refused) {
      return objective;
    }
  }

  /** Tracing many observations of few variables takes longer than their differences do. */
  private boolean isWorthDeriving(Objective.Term term) {
    return term instanceof Objective.Observations sum
        ? sum.derivative().isEmpty()
            && sum.times().length <= start.inputs[0].length + start.inputs[1].length
        : ((Objective.Integral) term).derivative().isEmpty();
  }

  private Objective derive(Objective.Term term) {
    if (term instanceof Objective.Integral integral) {
      Objective.Value integrand = integral.integrand();
      return Objective.integral(integral.endTime(), integrand, gradient(integrand));
    }
    Objective.Observations sum = (Objective.Observations) term;
    Objective.Observation observation = sum.observation();
    // Each observation is traced apart, so that it looks at its own data only.
    Objective.Derivative[] each = new Objective.Derivative[sum.times().length];
    Arrays.setAll(each, k -> gradient((t, y, p) -> observation.evaluate(k, y, p)));
    return Objective.sum(
        sum.times(),
        observation,
        (k, y, p, byState, byParameters) -> each[k].evaluate(0, y, p, byState, byParameters));
  }

  Objective.Derivative gradient(Objective.Value value) {
    Derivatives g =
        Derivatives.of(
            (t, inputs, output) -> output[0] = value.evaluate(t, inputs[0], inputs[1]),
            start,
            1,
            foreign);
    return (t, y, p, byState, byParameters) ->
        g.at(t, y, p).reverse().gradient(0, byState).gradient(1, byParameters);
  }
}
