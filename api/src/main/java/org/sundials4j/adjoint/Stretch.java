package org.sundials4j.adjoint;

import java.util.List;
import org.sundials4j.model.Discontinuities;

/** The forward solution, and the objective's integrals, between two times with nothing between. */
final class Stretch {
  private final RecordedPass pass;
  private final GuardedObjective objective;
  private final double[] state;
  private double from;
  private double to;
  private double time;
  private List<GuardedObjective.Part> integrals = List.of();

  Stretch(RecordedPass pass, GuardedObjective objective) {
    this.pass = pass;
    this.objective = objective;
    state = new double[pass.model().blocks().size()];
  }

  /** Spans from a later time of the forward pass back to an earlier one. */
  void span(double from, double to) {
    this.from = from;
    this.to = to;
    time = Double.NaN;
    integrals =
        objective.integrals.stream()
            .filter(part -> to < from ? part.time >= from : part.time <= from)
            .toList();
  }

  double from() {
    return from;
  }

  double to() {
    return to;
  }

  /** Returns times at which to look how large the costate is; the last is the stretch's end. */
  double[] lookouts() {
    double length = to - from;
    return new double[] {from + length / 64, from + length / 2, to - length / 64, to};
  }

  /** Moves to a time, kept off both ends, where things may jump. Returns whether it is new. */
  boolean moveTo(double wanted) {
    double a = Discontinuities.justInside(from, to);
    double b = Discontinuities.justInside(to, from);
    double inside = Math.max(Math.min(a, b), Math.min(wanted, Math.max(a, b)));
    if (inside == time) {
      return false;
    }
    pass.read(inside, state);
    time = inside;
    return true;
  }

  double time() {
    return time;
  }

  double[] state() {
    return state;
  }

  /** Adds the integrands' derivatives by the state. */
  void addSource(double[] byState) {
    for (int k = 0; k < integrals.size(); k++) {
      integrals.get(k).addDerivatives(time, state, byState, null);
    }
  }

  /** Adds the integrands' derivatives by the parameters, and after them their value. */
  void addQuadratures(double[] sums) {
    for (int k = 0; k < integrals.size(); k++) {
      integrals.get(k).addDerivatives(time, state, null, sums);
      sums[sums.length - 1] += integrals.get(k).value(time, state);
    }
  }
}
