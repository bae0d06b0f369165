package org.sundials4j.driver;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.sundials4j.Constraint;
import org.sundials4j.Event;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolutionPoint;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.check.Require;
import org.sundials4j.model.Abort;
import org.sundials4j.model.BestPoint;
import org.sundials4j.model.Census;
import org.sundials4j.model.Counters;
import org.sundials4j.model.Input;
import org.sundials4j.model.Lockstep;
import org.sundials4j.model.NonlinearModel;
import org.sundials4j.model.RootDerivatives;

/**
 * Finds where an ODE comes to rest. Newton's method is trusted only at an isolated root of an f
 * that does not change with time: where quantities are conserved, the roots form a family, and only
 * integration picks the member that belongs to the initial state.
 */
final class SteadyState {
  private static final double LONGEST_RUN = 1e20;

  /** How far ahead f and the events are tried, to see whether time will disturb a state. */
  private static final double[] LATER = {0.7, 1.3e3, 1.7e9};

  /**
   * The most tolerances by which a solution at rest may change while the time doubles. One that
   * decays like 1/t is lost in the integrator's errors long before it changes by just one.
   */
  private static final double AT_REST = 1000;

  private final DrivenBackend backend;
  private final Engines engines;
  private final OdeProblem ode;
  private final NonlinearOptions options;
  private final IntegratorOptions integration;
  private final Counters counters = new Counters();
  private final NonlinearProblem system;
  private final int[] chosen;

  /** The time at which {@link #system} evaluates f. */
  private double time;

  SteadyState(
      DrivenBackend backend,
      Engines engines,
      OdeProblem ode,
      NonlinearOptions options,
      IntegratorOptions integration) {
    this.backend = backend;
    this.engines = engines;
    this.ode = Require.present("problem", ode);
    this.options = Require.present("options", options);
    Sensitivities misplaced = Require.present("integration", integration).sensitivities();
    if (misplaced.chosenParameters(ode.parameters().length).length > 0
        || misplaced.chosenInitialValues(ode.size()).length > 0) {
      throw new IllegalArgumentException(
          "the sensitivities of a steady state belong in the NonlinearOptions");
    }
    if (integration.stopTime().isPresent()) {
      throw new IllegalArgumentException("stopTime does not apply to a steady state");
    }
    this.integration = integration.toBuilder().sensitivities(options.sensitivities()).build();
    time = ode.initialTime();
    system = system();
    chosen = RootDerivatives.chosenParameters(system, options.sensitivities());
  }

  private NonlinearProblem system() {
    NonlinearProblem.Builder builder =
        NonlinearProblem.builder((u, p, f) -> ode.function().evaluate(time, u, p, f))
            .initialGuess(ode.initialState())
            .parameters(ode.parameters())
            .structure(ode.structure())
            .constraints(ode.constraints().toArray(new Constraint[0]))
            .vectorSpace(ode.vectorSpace());
    ode.jacobian().ifPresent(j -> builder.jacobian((u, p, out) -> j.evaluate(time, u, p, out)));
    ode.jacobianProduct()
        .ifPresent(j -> builder.jacobianProduct((u, p, v, out) -> j.evaluate(time, u, p, v, out)));
    ode.sensitivityFunction()
        .ifPresent(
            s ->
                builder.sensitivityFunction(
                    (u, p, du, dp, out) -> s.evaluate(time, u, p, du, dp, out)));
    return builder.build();
  }

  NonlinearSolution find() {
    return find(ode.events().isEmpty() && ode.discontinuities().length == 0);
  }

  NonlinearSolution settle() {
    return find(false);
  }

  private NonlinearSolution find(boolean tryNewton) {
    RootSolve newton = RootSolve.of(engines, system, options, counters, true);
    NonlinearModel model =
        new NonlinearModel(system, options, Census.of(system, options), counters);
    BestPoint point = new BestPoint(model);
    try {
      if (tryNewton) {
        Optional<NonlinearSolution> root = newton.isolatedRoot();
        if (root.isPresent() && lasts(root.get().state(), root.get().residual(), model, 0)) {
          return root.get();
        }
      }
      time = ode.initialTime();
      point.begin();
      return integrate(model, point);
    } catch (Abort abort) {
      throw new FoundPoint(point, Map.of(), counters.snapshot(0)).failure(abort);
    }
  }

  /** Returns whether, at this state, f stays as it is and no event occurs as time goes on. */
  private boolean lasts(double[] y, double[] f, NonlinearModel model, double tolerance) {
    double now = time;
    double[] change = new double[y.length];
    boolean lasting = true;
    for (int k = 0; k < LATER.length && lasting; k++) {
      time = now + LATER[k];
      lasting = model.evaluate(y, change) && !eventMayOccur(model, y, now, time);
      Arrays.setAll(change, i -> change[i] - f[i]);
      lasting = lasting && model.residualScaling().maxNorm(change) <= tolerance;
    }
    time = now;
    return lasting;
  }

  private boolean eventMayOccur(NonlinearModel model, double[] y, double from, double to) {
    boolean occurs = false;
    for (int event = 0; event < ode.events().size(); event++) {
      occurs |= side(model, event, from, y) != side(model, event, to, y);
    }
    return Lockstep.onAny(ode.vectorSpace(), occurs);
  }

  /** Returns the sign of an event's condition, or NaN if it refuses. */
  private double side(NonlinearModel model, int event, double at, double[] y) {
    Event.Condition condition = ode.events().get(event).condition();
    double[] lent = model.guard().lend(Input.STATE, y);
    double[] value = new double[1];
    return model.call(
            "the condition of event " + event,
            value,
            () -> value[0] = condition.evaluate(at, lent, model.parameters().lend()))
        ? Math.signum(value[0])
        : Double.NaN;
  }

  private NonlinearSolution integrate(NonlinearModel model, BestPoint point) {
    try (DrivenIntegrator integrator = backend.integrator(ode, integration)) {
      SolutionPoint rest;
      try {
        rest = runToRest(integrator, model, point);
      } catch (SolverException e) {
        if (!integrator.failedWith(e)) {
          throw e;
        }
        boolean ofCallback =
            e.reason() == Reason.NON_FINITE_VALUE || e.reason() == Reason.CALLBACK_REFUSED;
        throw Abort.isRequested(e.reason()) || ofCallback
            ? new Abort(e.reason(), String.valueOf(e.getMessage()), e)
            : noSteadyState("the integration failed (" + e.getMessage() + ")", e);
      } finally {
        counters.add(integrator.statistics());
      }
      return new FoundPoint(
          point,
          IntStream.of(chosen).boxed().collect(Collectors.toMap(j -> j, rest::sensitivity)),
          counters.snapshot(integrator.statistics().workspaceBytes()));
    }
  }

  /** Doubles the time until the solution has slowed down, all but stopped, and is a root of f. */
  private SolutionPoint runToRest(Integrator integrator, NonlinearModel model, BestPoint point) {
    double start = DoubleStream.of(ode.discontinuities()).reduce(ode.initialTime(), Math::max);
    double timeScale = 1 / model.stateScaling().relativeLength(point.residual(), point.state());
    SolutionPoint before = integrator.point();
    double largestChange = 0;
    for (double span = Math.max(Math.min(1, timeScale), 1e3 * Math.ulp(start));
        span < LONGEST_RUN;
        span *= 2) {
      time = integrator.advanceTo(start + span);
      SolutionPoint now = integrator.point();
      boolean defined = point.moveTo(now.state());
      if (time < start + span) {
        throw noSteadyState("an event stopped the run at t = " + time, null);
      }
      double change = change(before, now);
      largestChange = Math.max(largestChange, change);
      if (defined
          && change <= Math.min(AT_REST, Math.max(0.1 * largestChange, 1e-6))
          && (point.isOnTarget() || point.isZeroToRounding(point.target()))
          && lasts(point.state(), point.residual(), model, point.tolerance())) {
        return now;
      }
      before = now;
    }
    throw noSteadyState("the solution is still moving at t = " + time, null);
  }

  /** Returns the largest change of the state or a sensitivity, in units of its tolerance. */
  private double change(SolutionPoint before, SolutionPoint now) {
    double largest = 0;
    for (int q = 0; q <= chosen.length; q++) { // Quadratures come after these, and may grow.
      SolutionPoint.Quantity quantity = now.quantities().get(q);
      double[] earlier = before.quantities().get(q).values();
      double[] values = quantity.values();
      for (int i = 0; i < values.length; i++) {
        largest =
            Math.max(
                largest,
                Math.abs(values[i] - earlier[i]) / quantity.tolerance(i, Math.abs(values[i])));
      }
    }
    return ode.vectorSpace().max(largest);
  }

  private static Abort noSteadyState(String why, @Nullable Throwable cause) {
    return new Abort(
        Reason.NO_STEADY_STATE,
        "Newton's method gave no isolated steady state, and "
            + why
            + "; the solution may oscillate or grow, or need other tolerances",
        cause);
  }
}
