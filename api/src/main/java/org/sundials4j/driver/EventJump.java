package org.sundials4j.driver;

import org.jspecify.annotations.Nullable;
import org.sundials4j.Differences;
import org.sundials4j.SolverException;
import org.sundials4j.model.Abort;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.DifferenceQuotient;
import org.sundials4j.model.Discontinuities;
import org.sundials4j.model.GuardedEvents;
import org.sundials4j.model.Model;
import org.sundials4j.model.SensitivityLine;

/**
 * Carries the solution and its sensitivities across an event.
 *
 * <p>The event's time τ moves with a parameter by τ' = −(g_y s + g_p) / (g_t + g_y f⁻). With the
 * action y⁺ = a(t, y⁻, p), the sensitivity becomes s⁺ = a_y (s⁻ + f⁻ τ') + a_t τ' + a_p − f⁺ τ',
 * and that of a quadrature gains (q'⁻ − q'⁺) τ'.
 */
final class EventJump {
  private final Model model;
  private final Blocks blocks;
  private final GuardedEvents callbacks;
  private final @Nullable Workspace workspace;
  private double time;
  private double direction;
  private double timeScale;
  private double[][] arrival = {};
  private boolean switches;

  EventJump(Model model, GuardedEvents callbacks) {
    this.model = model;
    this.callbacks = callbacks;
    blocks = model.blocks();
    workspace = blocks.columns() > 0 ? new Workspace() : null;
  }

  /**
   * Begins the events of one time, given the solution just before and at their zero.
   *
   * @param elapsed the signed time since the run began
   */
  void arrive(Point justBefore, Point at, double elapsed) {
    time = at.time();
    direction = Math.signum(elapsed);
    timeScale = Math.abs(elapsed);
    arrival = at.values();
    switches = false;
    if (workspace != null) {
      rates(justBefore.values(), -direction, workspace.arrivalRates);
      rates(arrival, direction, workspace.after);
      switches = differ(workspace.arrivalRates, workspace.after);
      Blocks.copy(workspace.arrivalRates, workspace.before);
    }
  }

  /** Returns whether f jumps at this zero without an action, so that sensitivities jump too. */
  boolean switchesByItself() {
    return switches;
  }

  /** Returns τ' for each sensitivity column. */
  double[] timeSensitivities(int event) {
    double[] shifts = new double[blocks.columns()];
    if (workspace == null) {
      return shifts;
    }
    double[] y = arrival[Blocks.STATE];
    double slope =
        workspace.conditionDerivative(event, -1, y, workspace.arrivalRates[Blocks.STATE], 1);
    for (int column = 0; column < shifts.length; column++) {
      double push =
          workspace.conditionDerivative(event, column, y, arrival[blocks.sensitivity(column)], 0);
      shifts[column] = push == 0 ? 0 : -push / slope;
      if (!Double.isFinite(shifts[column])) {
        throw new Abort(
            SolverException.Reason.NOT_DIFFERENTIABLE,
            "the condition of event "
                + event
                + " touches zero at t = "
                + time
                + " without crossing it, so its time has no derivative");
      }
      if (switches && shifts[column] != 0 && model.differencesSensitivities()) {
        throw new Abort(
            SolverException.Reason.NOT_DIFFERENTIABLE,
            "f jumps by itself at event "
                + event
                + ", at t = "
                + time
                + ", and difference quotients would straddle the jump. Hold the mode in a state that the event's action sets, or supply a sensitivityFunction.");
      }
    }
    return shifts;
  }

  /** Returns all blocks after an event, given those before it. */
  double[][] cross(int event, double[] shifts, double[][] before) {
    double[][] after = blocks.allocate();
    Blocks.copy(before, after);
    callbacks.action(event, time, after[Blocks.STATE]);
    if (workspace == null || (!switches && model.events().get(event).action().isEmpty())) {
      return after;
    }
    rates(after, direction, workspace.after);
    for (int column = 0; column < shifts.length; column++) {
      double shift = shifts[column];
      double[] s = after[blocks.sensitivity(column)];
      addMultiple(s, shift, workspace.before[Blocks.STATE]);
      workspace.pushThroughAction(event, column, before[Blocks.STATE], s, shift);
      addMultiple(s, -shift, workspace.after[Blocks.STATE]);
      if (blocks.quadratures() > 0) {
        double[] sq = after[blocks.quadratureSensitivity(column)];
        addMultiple(sq, shift, workspace.before[blocks.quadrature()]);
        addMultiple(sq, -shift, workspace.after[blocks.quadrature()]);
      }
    }
    Blocks.copy(workspace.after, workspace.before);
    return after;
  }

  /** Evaluates the rates on one side of the event's time. */
  private void rates(double[][] values, double side, double[][] out) {
    double inside = Discontinuities.justInside(time, side * Double.MAX_VALUE / 2);
    boolean good = model.clock().frozenAt(inside, () -> model.baseRates(0, values, out));
    // Beyond a stop, f need not be defined.
    if (!good && !model.clock().frozenAt(time, () -> model.baseRates(0, values, out))) {
      throw model
          .guard()
          .lastRefusal()
          .lasting("so the sensitivities cannot cross the event there.");
    }
  }

  /**
   * Returns whether two rates differ by more than a continuous function would, and enough to
   * matter.
   */
  private boolean differ(double[][] a, double[][] b) {
    boolean differ = false;
    for (int block = 0; block < blocks.count(); block += blocks.quadrature()) {
      for (int i = 0; i < a[block].length; i++) {
        double change = Math.abs(a[block][i] - b[block][i]);
        differ |=
            change > 1e-6 * Math.abs(a[block][i])
                && change * timeScale
                    > 1e-3 * model.accuracy().allowed(block, i, arrival[block][i]);
      }
    }
    return model.space().max(differ ? 1 : 0) > 0;
  }

  private static void addMultiple(double[] target, double factor, double[] source) {
    for (int i = 0; i < target.length; i++) {
      target[i] += factor * source[i];
    }
  }

  /** What only runs with sensitivities need: rates, and differences of conditions and actions. */
  private final class Workspace extends SensitivityLine {
    final double[][] arrivalRates = blocks.allocate();
    final double[][] before = blocks.allocate();
    final double[][] after = blocks.allocate();
    private final DifferenceQuotient ofCondition =
        model.newDifferenceQuotient(Differences.fourthOrder(), 1);
    private final DifferenceQuotient ofAction =
        model.newDifferenceQuotient(Differences.fourthOrder(), blocks.size());
    private final double[] scalar = new double[1];
    private final double[] vector = new double[blocks.size()];
    private int event;
    private boolean isAction;
    private double timeSpeed;

    Workspace() {
      super(EventJump.this.model);
    }

    double conditionDerivative(int event, int column, double[] y, double[] dy, double dt) {
      isAction = false;
      differentiate(ofCondition, event, column, y, dy, dt, scalar);
      return scalar[0];
    }

    /** Replaces {@code dy} by the derivative of the action along it. */
    void pushThroughAction(int event, int column, double[] y, double[] dy, double dt) {
      isAction = true;
      differentiate(ofAction, event, column, y, dy, dt, vector);
      System.arraycopy(vector, 0, dy, 0, dy.length);
    }

    private void differentiate(
        DifferenceQuotient quotient,
        int event,
        int column,
        double[] y,
        double[] dy,
        double dt,
        double[] out) {
      this.event = event;
      timeSpeed = dt;
      aim(column, y, dy);
      quotient.reset();
      if (!quotient.differentiate(this, 0, out)) {
        throw model
            .guard()
            .lastRefusal()
            .lasting("so the sensitivities cannot cross the event there.");
      }
    }

    @Override
    public double stateScale() {
      return Math.min(super.stateScale(), timeScale / Math.abs(timeSpeed));
    }

    @Override
    public boolean evaluate(double stateStep, double parameterStep, double[] out) {
      double t = time + stateStep * timeSpeed;
      if (isAction) {
        System.arraycopy(state(stateStep), 0, out, 0, out.length);
        return callbacks.tryAction(event, t, out, parameters(parameterStep));
      }
      out[0] = callbacks.tryCondition(event, t, state(stateStep), parameters(parameterStep));
      return !Double.isNaN(out[0]);
    }
  }
}
