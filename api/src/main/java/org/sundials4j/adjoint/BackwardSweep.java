package org.sundials4j.adjoint;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.Counter;
import org.sundials4j.DaeProblem;
import org.sundials4j.EventOccurrence;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Statistics;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;
import org.sundials4j.model.Abort;
import org.sundials4j.model.CallGuard;
import org.sundials4j.model.DaeModel;
import org.sundials4j.model.Lockstep;
import org.sundials4j.model.Model;
import org.sundials4j.model.OdeModel;
import org.sundials4j.spi.ObjectiveDeriver;

/** Computes a gradient by going back over a forward pass, from one break in it to the next. */
public final class BackwardSweep {
  /** So many further outputs tell the sizes of the state and of the objective's integrands. */
  private static final int SAMPLES = 8;

  private static final int MOST_SWEEPS = 3;

  /** A stretch of fewer spacings of doubles than this is skipped. */
  private static final double NEGLIGIBLE_ULPS = 32;

  private final RecordedPass pass;
  private final Model model;
  private final Trajectory forward;
  private final Scales scales;
  private final GuardedObjective objective;
  private final Stretch stretch;
  private final Map<Double, double[]> states = new HashMap<>();

  /** What the observations of each time add. */
  private final Map<Double, AdjointSystem.Totals> jolts = new HashMap<>();

  private final double end;
  private double reached;

  private BackwardSweep(RecordedPass pass, Objective given) {
    this.pass = pass;
    model = pass.model();
    forward = pass.trajectory();
    scales =
        new Scales(
            model, forward, given.terms().stream().anyMatch(Objective.Integral.class::isInstance));
    objective = new GuardedObjective(model, scales, given);
    stretch = new Stretch(pass, objective);
    end = forward.time(forward.size() - 1);
    reached = end;
    for (int k = 0; k < forward.size(); k++) {
      states.put(forward.time(k) + 0.0, forward.state(k));
    }
  }

  /** Returns the output times that the forward pass must have. */
  public static double[] outputTimes(double initialTime, Objective objective) {
    double[] needed = objective.timesFrom(initialTime);
    double span = needed[needed.length - 1] - initialTime;
    double sense = span < 0 ? -1 : 1;
    return DoubleStream.concat(
            DoubleStream.of(needed),
            IntStream.range(0, SAMPLES)
                .mapToDouble(k -> initialTime + span * k * k / (SAMPLES * SAMPLES)))
        .map(time -> sense * time + 0.0)
        .distinct()
        .sorted()
        .map(time -> sense * time)
        .toArray();
  }

  /** Returns the forward pass's options: the given ones, with no forward sensitivities. */
  public static IntegratorOptions forwardOptions(IntegratorOptions options) {
    Sensitivities given = options.sensitivities();
    Sensitivities kept =
        given.scales().map(Sensitivities.none()::withScales).orElse(Sensitivities.none());
    return options.toBuilder()
        .sensitivities(given.differences().map(kept::withDifferences).orElse(kept))
        .build();
  }

  /** Refuses a distributed problem without products, since no process holds a whole column. */
  public static void requireTransposes(InitialValueProblem problem) {
    VectorSpace space = problem.vectorSpace();
    if (space.sum(1) > 1
        && Lockstep.onAny(space, ObjectiveDeriver.adjointFunction(problem).isEmpty())) {
      throw new IllegalArgumentException(
          "a gradient over several processes needs the problem's adjointFunction");
    }
    if (ObjectiveDeriver.adjointFunction(problem).isEmpty()) {
      // A DAE has two, and a backward matrix of twice the order with its factors.
      int matrices = problem instanceof DaeProblem ? 10 : 1;
      StoredJacobian.requireRoom(problem.structure(), problem.size(), matrices);
    }
  }

  public static Gradient gradient(RecordedPass pass, Objective objective) {
    BackwardSweep sweep = new BackwardSweep(pass, objective);
    try {
      return sweep.run();
    } catch (Abort abort) {
      throw new SolverException(
          abort.reason(),
          "Stopped the backward pass at t = " + sweep.reached + ": " + abort.getMessage(),
          sweep.reached,
          pass.trajectory(),
          abort.getCause());
    }
  }

  private Gradient run() {
    if (forward.stoppedByEvent()) {
      throw new Abort(
          SolverException.Reason.NOT_DIFFERENTIABLE,
          "an event stopped the run, so the objective is not defined. End the objective before the event, or let the event not stop.");
    }
    Magnitude guess = observeAndGuess();
    for (int sweeps = 1; ; sweeps++) {
      Magnitude found = new Magnitude(scales);
      try (AdjointSystem system =
          model instanceof DaeModel dae
              ? new DaeAdjoint(pass, dae, scales, stretch, guess, found)
              : new OdeAdjoint(pass, (OdeModel) model, scales, stretch, guess, found)) {
        AdjointSystem.Totals totals = sweep(system, found);
        found.noteSums(1, totals.sums);
        if (sweeps == MOST_SWEEPS || !guess.overstates(found)) {
          return finish(totals, system.statistics());
        }
      }
      guess = found;
    }
  }

  /** Differentiates the observations, and guesses from the objective how large the adjoint is. */
  private Magnitude observeAndGuess() {
    Magnitude guess = new Magnitude(scales);
    for (GuardedObjective.Part part : objective.observations) {
      add(part, part.time, jolts.computeIfAbsent(part.time, time -> newTotals()));
    }
    jolts.values().forEach(jolt -> note(guess, 1, jolt));
    for (GuardedObjective.Part part : objective.integrals) {
      double length = Math.abs(part.time - pass.start());
      for (int k = 0; k < forward.size(); k += Math.max(1, forward.size() / SAMPLES)) {
        double elapsed = Math.abs(forward.time(k) - pass.start());
        if (elapsed > 0 && elapsed <= length) {
          AdjointSystem.Totals sample = newTotals();
          add(part, forward.time(k), sample);
          note(guess, elapsed, sample);
        }
      }
    }
    return guess;
  }

  private void add(GuardedObjective.Part part, double time, AdjointSystem.Totals totals) {
    double[] y = requireNonNull(states.get(time + 0.0));
    part.forget();
    part.addDerivatives(time, y, totals.costate, totals.sums);
    totals.sums[totals.sums.length - 1] += part.value(time, y);
  }

  private static void note(Magnitude magnitude, double factor, AdjointSystem.Totals totals) {
    magnitude.noteCostate(factor, totals.costate);
    magnitude.noteSums(factor, totals.sums);
  }

  private AdjointSystem.Totals sweep(AdjointSystem system, Magnitude found) {
    Map<Double, List<EventOccurrence>> events =
        new HashMap<>(
            forward.events().stream().collect(Collectors.groupingBy(event -> event.time() + 0.0)));
    EventAdjoint crossing =
        events.isEmpty() ? null : new EventAdjoint(pass, scales, system, objective);
    events.values().removeIf(together -> !requireNonNull(crossing).matter(together));
    TreeSet<Double> breaks =
        new TreeSet<>(
            end > pass.start()
                ? Comparator.<Double>reverseOrder()
                : Comparator.<Double>naturalOrder());
    breaks.addAll(jolts.keySet());
    breaks.addAll(events.keySet());
    objective.integrals.forEach(part -> breaks.add(part.time));
    DoubleStream.concat(DoubleStream.of(pass.tape().restarts()), DoubleStream.of(pass.start(), end))
        .forEach(time -> breaks.add(time + 0.0));

    AdjointSystem.Totals totals = newTotals();
    reached = end;
    for (double time : breaks) {
      if (Math.abs(time - reached) > NEGLIGIBLE_ULPS * Math.ulp(time) && !pass.tape().isEmpty()) {
        stretch.span(reached, time);
        system.integrate(stretch, totals);
      }
      reached = time;
      AdjointSystem.Totals jolt = jolts.get(time);
      if (jolt != null) {
        Vectors.add(1, jolt.costate, totals.costate);
        Vectors.add(1, jolt.sums, totals.sums);
      }
      List<EventOccurrence> together = events.get(time);
      if (together != null) {
        requireNonNull(crossing).cross(together, totals);
      }
      found.noteCostate(1, totals.costate);
    }
    system.passInitialization(forward.state(0), end - pass.start(), totals);
    return totals;
  }

  private Gradient finish(AdjointSystem.Totals totals, Statistics backward) {
    int count = scales.parameterCount();
    double[] byParameters = Arrays.copyOf(totals.sums, count);
    double[] column = new double[totals.costate.length];
    for (int j = 0; model.initialStateDependsOnParameters() && j < count; j++) {
      model.initialSensitivity(j, scales.parameter(j), column);
      byParameters[j] += model.norms().dot(totals.costate, column);
    }
    if (CallGuard.firstNonFinite(totals.sums) >= 0
        || CallGuard.firstNonFinite(byParameters) >= 0
        || model.space().max(CallGuard.firstNonFinite(totals.costate)) >= 0) {
      throw new Abort(
          SolverException.Reason.NON_FINITE_VALUE,
          "the gradient overflowed. Rescale the objective.");
    }

    return new ComputedGradient(
        totals.sums[count],
        byParameters,
        totals.costate,
        forward.statistics(),
        backward,
        model.counters().get(Counter.FUNCTION_CALLS));
  }

  private AdjointSystem.Totals newTotals() {
    return new AdjointSystem.Totals(model.blocks().size(), scales.parameterCount());
  }
}
