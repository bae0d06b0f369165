package org.sundials4j.adjoint;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.sundials4j.Differences;
import org.sundials4j.check.Room;
import org.sundials4j.model.DifferenceQuotient;
import org.sundials4j.model.Line;
import org.sundials4j.model.Model;
import org.sundials4j.model.Norms;

/** The partial derivatives of one function of (t, y, p), by differences. */
final class Partials implements Line {
  /** A guarded function, which returns false if it refuses. */
  interface Mapping {
    boolean evaluate(double t, double[] y, double[] p, double[] out);
  }

  private static final int[] NO_COMPONENTS = {};

  /** A group's reference, and what the quotient remembers of its increment. */
  private static final double DOUBLES_PER_GROUP = 4;

  private final Model model;
  private final Scales scales;
  private final int[][] groups;
  private final DifferenceQuotient quotient;
  private final int[] everyComponent;
  private final double[] point;
  private final double[] moved;
  private final double[] scalar = new double[1];
  private Mapping mapping = (t, y, p, out) -> false;
  private double time;
  private double timeSpeed;
  private int[] group = NO_COMPONENTS;
  private int parameter = -1;
  private boolean probing;

  /** Creates the partials of a function with so many outputs, by these groups of components. */
  Partials(Model model, Scales scales, int length, int[][] groups, Differences differences) {
    this.model = model;
    this.scales = scales;
    this.groups = groups;
    quotient =
        model.newDifferenceQuotient(
            differences, length, groups.length + scales.parameterCount() + 2);
    point = new double[model.blocks().size()];
    moved = new double[point.length];
    everyComponent = IntStream.range(0, point.length).toArray();
  }

  static Partials ofScalar(Model model, Scales scales, Differences differences) {
    // The function may communicate, so all processes call it while one moves a component.
    Norms state = model.norms();
    Room.requireArray(
        DOUBLES_PER_GROUP * state.globalSize(),
        () -> "differencing an objective or an event by " + state.globalSize() + " unknowns",
        "give the objective its derivative, and do without events");
    int[][] groups = new int[(int) state.globalSize()][];
    Arrays.setAll(
        groups, k -> state.localIndex(k) < 0 ? NO_COMPONENTS : new int[] {state.localIndex(k)});
    return new Partials(model, scales, 1, groups, differences);
  }

  /** Makes the next derivatives check their increments, as for a new function or a far point. */
  void forget() {
    quotient.reset();
  }

  void moveTo(Mapping mapping, double time, double[] y) {
    this.mapping = mapping;
    this.time = time;
    System.arraycopy(y, 0, point, 0, y.length);
    System.arraycopy(y, 0, moved, 0, y.length);
  }

  /** Returns how far a component moves for each unit of the derivative by its group. */
  double speed(int component) {
    return scales.nearby(component, point[component]);
  }

  /** Writes Σ speed(j) ∂/∂y_j over the components j of a group. */
  void byGroup(int index, double[] out) {
    differentiate(index, groups[index], -1, 0, out);
  }

  void byParameter(int index, double[] out) {
    differentiate(groups.length + index, NO_COMPONENTS, index, 0, out);
  }

  /** Returns a component of a direction in which all move, unevenly so that no errors cancel. */
  double probe(int component) {
    return speed(component) * (0.5 + (component * 0.6180339887 % 1) / 2);
  }

  /** Writes the derivative along the {@link #probe}. */
  void byProbe(double[] out) {
    probing = true;
    try {
      differentiate(groups.length + scales.parameterCount() + 1, everyComponent, -1, 0, out);
    } finally {
      probing = false;
    }
  }

  /** Returns ∂/∂t of a scalar function that varies over about the given time. */
  double byTime(double timeScale) {
    differentiate(groups.length + scales.parameterCount(), NO_COMPONENTS, -1, timeScale, scalar);
    return scalar[0] / timeScale;
  }

  /** Adds a multiple of a scalar function's derivatives by the state. */
  void addByState(double factor, double[] byState) {
    for (int index = 0; index < groups.length; index++) {
      byGroup(index, scalar);
      for (int i : groups[index]) {
        byState[i] += factor * scalar[0] / speed(i);
      }
    }
  }

  /** Adds a multiple of a scalar function's derivatives by the parameters. */
  void addByParameters(double factor, double[] byParameters) {
    for (int j = 0; j < scales.parameterCount(); j++) {
      byParameter(j, scalar);
      byParameters[j] += factor * scalar[0];
    }
  }

  private void differentiate(
      int line, int[] components, int movedParameter, double speedOfTime, double[] out) {
    group = components;
    parameter = movedParameter;
    timeSpeed = speedOfTime;
    Refusals.require(model, quotient.differentiate(this, line, out));
  }

  @Override
  public boolean evaluate(double stateStep, double parameterStep, double[] out) {
    for (int i : group) {
      moved[i] = point[i] + stateStep * (probing ? probe(i) : speed(i));
    }
    boolean good =
        mapping.evaluate(
            time + stateStep * timeSpeed,
            moved,
            model.parameters().lendMoved(parameter, parameterStep),
            out);
    for (int i : group) {
      moved[i] = point[i];
    }
    return good;
  }

  @Override
  public double stateScale() {
    return parameter < 0 ? 1 : Double.POSITIVE_INFINITY;
  }

  @Override
  public double parameterScale() {
    return parameter < 0 ? Double.POSITIVE_INFINITY : scales.parameter(parameter);
  }
}
