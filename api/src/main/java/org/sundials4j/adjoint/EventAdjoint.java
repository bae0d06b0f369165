package org.sundials4j.adjoint;

import java.util.List;
import java.util.stream.DoubleStream;
import org.sundials4j.Differences;
import org.sundials4j.EventOccurrence;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.Discontinuities;
import org.sundials4j.model.EventRates;
import org.sundials4j.model.GuardedEvents;
import org.sundials4j.model.Lockstep;
import org.sundials4j.model.Model;

/**
 * Carries the costate back across the events of one time: the transpose of the sensitivities' jump.
 *
 * <p>Through an action y⁺ = a(t, y⁻, p), the costate w becomes a_yᵀ w. Delaying the event changes
 * the objective at the rate c = w · (a_y f⁻ + a_t − f⁺) + g⁻ − g⁺, and its time moves with the
 * state and the parameters as its condition h does, over −dh/dt.
 */
final class EventAdjoint {

  private final RecordedPass pass;
  private final Model model;
  private final Scales scales;
  private final AdjointSystem system;
  private final GuardedObjective objective;
  private final GuardedEvents callbacks;
  private final Partials partials;

  EventAdjoint(RecordedPass pass, Scales scales, AdjointSystem system, GuardedObjective objective) {
    this.pass = pass;
    this.scales = scales;
    this.system = system;
    this.objective = objective;
    model = pass.model();
    callbacks = new GuardedEvents(model);
    partials = Partials.ofScalar(model, scales, Differences.fourthOrder());
  }

  /** Returns whether the costate jumps at these events, which are simultaneous. */
  boolean matter(List<EventOccurrence> events) {
    boolean switches = rates(events.get(0)).switchesByItself();
    for (EventOccurrence event : events) {
      if (switches && system.differences() && moves(conditionGradient(event, events.get(0)))) {
        throw GuardedEvents.straddling(event.index(), event.time());
      }
    }
    return switches || events.stream().anyMatch(this::acts);
  }

  void cross(List<EventOccurrence> events, AdjointSystem.Totals totals) {
    EventOccurrence first = events.get(0);
    double time = first.time();
    double elapsed = time - pass.start();
    EventRates rates = rates(first);
    double[] arrivalRate = rates.arrival()[Blocks.STATE];
    double[] byDelay = new double[events.size()];
    for (int k = events.size() - 1; k >= 0; k--) {
      EventOccurrence event = events.get(k);
      double[] before = event.before().state();
      double[] after = event.after().state();
      system.passAlgebraicPart(time, after, elapsed, totals);
      byDelay[k] =
          integrands(time, k == 0 ? -elapsed : elapsed, before)
              - integrands(time, elapsed, after)
              - model.norms().dot(totals.costate, rates.departure(values(after))[Blocks.STATE]);
      if (acts(event)) {
        moveTo(change(event.index(), totals.costate.clone()), time, before);
        partials.addByState(1, totals.costate);
        partials.addByParameters(1, totals.sums);
        byDelay[k] += partials.byTime(Math.abs(elapsed));
      }
      byDelay[k] +=
          model
              .norms()
              .dot(
                  totals.costate,
                  k == 0 ? arrivalRate : rates.departure(values(before))[Blocks.STATE]);
    }
    for (int k = 0; k < events.size(); k++) {
      ConditionGradient h = conditionGradient(events.get(k), first);
      if (byDelay[k] != 0 && moves(h)) {
        double factor = -byDelay[k] / (model.norms().dot(h.byState, arrivalRate) + h.byTime);
        if (!Double.isFinite(factor)) {
          throw GuardedEvents.grazing(events.get(k).index(), time);
        }
        Vectors.add(factor, h.byState, totals.costate);
        Vectors.add(factor, h.byParameters, totals.sums);
      }
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record ConditionGradient(double[] byState, double[] byParameters, double byTime) {}

  /** Returns whether an event's time depends on the state or the parameters. */
  private boolean moves(ConditionGradient h) {
    return Lockstep.onAny(
        model.space(),
        DoubleStream.concat(DoubleStream.of(h.byState), DoubleStream.of(h.byParameters))
            .anyMatch(value -> value != 0));
  }

  /** Differentiates an event's condition where the solution arrived, before the first event. */
  private ConditionGradient conditionGradient(EventOccurrence event, EventOccurrence first) {
    Partials.Mapping condition =
        (t, y, p, out) -> {
          out[0] = callbacks.tryCondition(event.index(), t, y, p);
          return !Double.isNaN(out[0]);
        };
    moveTo(condition, first.time(), first.before().state());
    double[] byState = new double[model.blocks().size()];
    double[] byParameters = new double[scales.parameterCount()];
    partials.addByState(1, byState);
    partials.addByParameters(1, byParameters);
    return new ConditionGradient(
        byState, byParameters, partials.byTime(Math.abs(first.time() - pass.start())));
  }

  /** Returns w · (a(t, y, p) − y), which is exactly zero for what the action leaves alone. */
  private Partials.Mapping change(int event, double[] costate) {
    double[] acted = new double[costate.length];
    return (t, y, p, out) -> {
      System.arraycopy(y, 0, acted, 0, y.length);
      boolean good = callbacks.tryAction(event, t, acted, p);
      Vectors.add(-1, y, acted);
      out[0] = model.norms().dot(costate, acted);
      return good;
    };
  }

  private void moveTo(Partials.Mapping mapping, double time, double[] state) {
    partials.forget();
    partials.moveTo(mapping, time, state);
  }

  private boolean acts(EventOccurrence event) {
    return model.events().get(event.index()).action().isPresent();
  }

  private EventRates rates(EventOccurrence first) {
    pass.guessSlopes(Discontinuities.justBeside(first.time(), pass.start() - first.time()));
    return new EventRates(
        model, first.time(), first.time() - pass.start(), values(first.before().state()));
  }

  private double[][] values(double[] state) {
    double[][] values = model.blocks().allocate();
    values[Blocks.STATE] = state;
    return values;
  }

  private double integrands(double time, double side, double[] state) {
    double beside = Discontinuities.justBeside(time, side);
    double direction = time - pass.start();
    return objective.integrals.stream()
        .filter(part -> direction > 0 ? part.time > beside : part.time < beside)
        .mapToDouble(part -> part.value(beside, state))
        .sum();
  }
}
