package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Optional;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import org.assertj.core.data.Offset;
import org.sundials4j.Backend;
import org.sundials4j.Event;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolutionPoint;
import org.sundials4j.StepReport;
import org.sundials4j.Structure;

/**
 * After any sequence of calls, an integrator holds the closed form, and has refused just the calls
 * that its documentation says it does.
 */
class CallSequencePropertyTest {
  private static final LinearSystem SYSTEM = new LinearSystem(3, 0, Structure.Kind.DENSE, 7);
  private static final double TOLERANCE = 1e-8;

  enum Kind {
    ADVANCE,
    ADVANCE_BY,
    STEP,
    AT,
    DERIVATIVE,
    STOP_AT,
    RESTART,
    RESTART_PROBLEM,
    BAD_RESTART,
    THROW,
    LAST_STEP,
    CLOSE
  }

  record Call(Kind kind, double time) {}

  @Provide
  Arbitrary<List<Call>> sequences() {
    Arbitrary<Kind> kinds =
        Arbitraries.frequencyOf(
            Tuple.of(40, Arbitraries.of(Kind.class).filter(kind -> kind != Kind.CLOSE)),
            Tuple.of(1, Arbitraries.just(Kind.CLOSE)));
    Arbitrary<Double> times =
        Arbitraries.oneOf(
            Arbitraries.integers().between(-4, 8).map(quarters -> quarters / 4.0),
            Arbitraries.doubles().between(-1, 2).ofScale(6),
            Arbitraries.of(1e-300, -1e-17, Math.nextUp(0.5), Math.nextDown(1.0), Double.NaN));
    return Combinators.combine(kinds, times).as(Call::new).list().ofMaxSize(25);
  }

  @Property(tries = 400, seed = "8")
  void anySequence(
      @ForAll("sequences") List<Call> calls, @ForAll boolean implicit, @ForAll boolean continuous) {
    for (Backend backend : Backends.all()) {
      try (Session session = new Session(backend, implicit, continuous)) {
        calls.forEach(session::make);
      }
    }
  }

  /** An integrator, and what it ought to know. */
  private static final class Session implements AutoCloseable {
    private final RuntimeException thrown = new ArithmeticException();
    private final Backend backend;
    private final InitialValueProblem problem;
    private final Integrator integrator;
    private final boolean continuous;
    private double origin;
    private double time;
    private double direction;
    private double stop = Double.NaN;
    private boolean throwing;
    private boolean closed;

    Session(Backend backend, boolean implicit, boolean continuous) {
      this.backend = backend;
      this.continuous = continuous;
      // Neither the event nor the discontinuity changes the solution.
      problem =
          SYSTEM
              .problem(implicit)
              .quadratures(1, this::clock)
              .event(Event.when((t, y, p) -> t - 0.5).then((t, y, p) -> {}))
              .discontinuitiesAt(1)
              .build();
      integrator =
          backend.integrator(
              problem,
              IntegratorOptions.builder()
                  .tolerances(TOLERANCE, TOLERANCE)
                  .sensitivities(Sensitivities.allParameters())
                  .continuousOutput(continuous)
                  .build());
    }

    private void clock(double t, double[] y, double[] p, double[] qdot) {
      if (throwing) {
        throw thrown;
      }
      qdot[0] = 1;
    }

    void make(Call call) {
      if (closed && call.kind() != Kind.CLOSE) {
        assertThatIllegalStateException().isThrownBy(() -> integrator.advanceTo(call.time()));
        return;
      }
      double t = call.time();
      switch (call.kind()) {
        case ADVANCE -> advance(t);
        case ADVANCE_BY -> advance(time + (direction == 0 ? 1 : direction) * Math.abs(t) / 8);
        case STEP -> step();
        case AT -> at(t);
        case DERIVATIVE -> derivative();
        case STOP_AT ->
            expect(
                Double.isFinite(t) && !isBehind(t),
                () -> {
                  integrator.stopAt(t);
                  stop = t;
                });
        case RESTART ->
            expect(
                Double.isFinite(t),
                () -> {
                  integrator.restart(t, SYSTEM.start);
                  restarted(t);
                });
        case RESTART_PROBLEM -> {
          integrator.restart(problem);
          restarted(0);
        }
        case BAD_RESTART -> expect(false, () -> integrator.restart(t, 1));
        case THROW -> stepIntoAnException();
        case LAST_STEP -> lastStep().ifPresent(step -> check(step.end()));
        case CLOSE -> {
          integrator.close();
          closed = true;
          return;
        }
      }
      assertThat(integrator.time()).as("%s", backend).isEqualTo(time, within(0.0));
      check(integrator.point());
    }

    private void advance(double t) {
      boolean pastStop = (t - stop) * Math.signum(t - time) > 0;
      expect(
          Double.isFinite(t) && !isBehind(t) && !pastStop,
          () -> {
            assertThat(integrator.advanceTo(t)).isEqualTo(t, within(0.0));
            movedTo(t);
          });
    }

    private void step() {
      if (time == stop) {
        assertThatIllegalStateException().isThrownBy(integrator::step);
        return;
      }
      double reached = integrator.step();
      assertThat(reached).isNotEqualTo(time);
      assertThat(isBehind(reached)).isFalse();
      assertThat((reached - stop) * Math.signum(reached - time) > 0).isFalse();
      movedTo(reached);
    }

    private void stepIntoAnException() {
      if (time != stop) {
        throwing = true;
        Throwable caught = catchThrowable(this::step);
        throwing = false;
        if (caught != null) {
          assertThat(caught).isSameAs(thrown);
          direction = direction != 0 ? direction : stop < time ? -1 : 1;
          movedTo(integrator.time());
        }
      }
    }

    private void at(double t) {
      boolean passed = t >= Math.min(origin, time) && t <= Math.max(origin, time);
      try {
        check(integrator.at(t));
      } catch (IllegalArgumentException outside) {
        assertThat(t == time || (continuous && passed)).as("%s", outside).isFalse();
      }
    }

    private void derivative() {
      double[] ydot = new double[SYSTEM.size];
      SYSTEM.ode().build().function().evaluate(time, state(time), new double[] {1}, ydot);
      // A derivative of the interpolant loses a factor of the step.
      assertThat(integrator.derivativeAt(time, 1).state())
          .as("%s", backend)
          .containsExactly(ydot, within(1e3 * error(time).value));
    }

    private Optional<StepReport> lastStep() {
      try {
        return Optional.of(integrator.lastStep());
      } catch (IllegalStateException none) {
        return Optional.empty();
      }
    }

    private void expect(boolean allowed, Runnable call) {
      if (allowed) {
        call.run();
      } else {
        assertThatIllegalArgumentException().as("%s", backend).isThrownBy(call::run);
      }
    }

    private boolean isBehind(double t) {
      return (t - time) * direction < 0;
    }

    private void movedTo(double t) {
      direction = direction == 0 ? Math.signum(t - time) : direction;
      time = t;
    }

    private void restarted(double t) {
      origin = t;
      time = t;
      direction = 0;
      stop = Double.NaN;
    }

    private double[] state(double t) {
      return SYSTEM.state(t - origin, SYSTEM.start);
    }

    /** Backwards in time the solution grows, and errors with it. */
    private Offset<Double> error(double t) {
      return within(200 * TOLERANCE * Math.exp(3 * Math.max(0, origin - t)));
    }

    private void check(SolutionPoint point) {
      double t = point.time();
      assertThat(point.state()).as("%s y(%s)", backend, t).containsExactly(state(t), error(t));
      assertThat(point.quadrature()[0]).as("%s q(%s)", backend, t).isCloseTo(t - origin, error(t));
      assertThat(point.sensitivity(0))
          .as("%s dy/dp(%s)", backend, t)
          .containsExactly(SYSTEM.sensitivity(t - origin, SYSTEM.start), error(t));
    }

    @Override
    public void close() {
      integrator.close();
    }
  }
}
