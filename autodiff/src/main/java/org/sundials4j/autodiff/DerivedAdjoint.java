package org.sundials4j.autodiff;

import org.jspecify.annotations.Nullable;
import org.sundials4j.DaeAdjointFunction;
import org.sundials4j.Objective;
import org.sundials4j.OdeAdjointFunction;
import org.sundials4j.autodiff.trace.Locations;
import org.sundials4j.spi.ObjectiveDeriver;

/**
 * The transposed products of an ODE or a DAE. It derives the objectives that it is used with, too.
 */
final class DerivedAdjoint implements OdeAdjointFunction, DaeAdjointFunction, ObjectiveDeriver {
  private static final long serialVersionUID = 1;

  /** The last objective is remembered, as an optimizer asks for its gradient again and again. */
  private record Completion(Objective given, Objective completed) {}

  private final Derivatives f;
  private final Sample start;
  private transient @Nullable Completion last;

  DerivedAdjoint(Derivatives f, Sample start) {
    this.f = f;
    this.start = start;
  }

  @Override
  public void evaluate(
      double t, double[] y, double[] p, double[] lambda, double[] byState, double[] byParameters) {
    f.at(t, y, p).reverse(lambda).gradient(0, byState).gradient(1, byParameters);
  }

  @Override
  public void evaluate(
      double t,
      double[] y,
      double[] yp,
      double[] p,
      double[] lambda,
      double[] byState,
      double[] byDerivative,
      double[] byParameters) {
    f.at(t, y, yp, p)
        .reverse(lambda)
        .gradient(0, byState)
        .gradient(1, byDerivative)
        .gradient(2, byParameters);
  }

  @Override
  public synchronized Objective complete(Objective objective) {
    if (last == null || !last.given().equals(objective)) {
      Locations written =
          f.at(start.time, start.inputs[0], start.inputs[1], start.inputs[start.inputs.length - 1])
              .compiled
              .written;
      last = new Completion(objective, new ObjectiveDerivation(start, written).complete(objective));
    }
    return last.completed();
  }
}
