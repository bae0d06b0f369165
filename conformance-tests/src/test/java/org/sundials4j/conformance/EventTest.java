package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.Derivatives;
import org.sundials4j.Event;
import org.sundials4j.EventOccurrence;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Trajectory;

/** Events and discontinuities. Expected values are closed forms. */
class EventTest {
  private static final double FIRST_BOUNCE = Math.sqrt(2 / 9.81);

  private static double[] eventTimes(Trajectory run) {
    return run.events().stream().mapToDouble(EventOccurrence::time).toArray();
  }

  private static Trajectory watch(Backend backend, DoubleUnaryOperator condition, double end) {
    return backend.solve(
        Odes.integralOf(t -> 0).event(Event.when((t, y, p) -> condition.applyAsDouble(t))).build(),
        Odes.DEFAULTS,
        end);
  }

  @OnEachBackend
  void severalAreRecordedInOrderWithTheirDirections(Backend backend) {
    Event zero = Event.when((t, y, p) -> y[0]);
    OdeProblem problem =
        Odes.circle()
            .event(zero.rising())
            .event(zero.falling())
            .event(Event.when((t, y, p) -> y[1]))
            .event(Event.when((t, y, p) -> 3 * y[0] * Math.exp(y[0])))
            .build();
    Trajectory run = backend.solve(problem, Odes.tight().build(), 5);
    double quarter = Math.PI / 2;
    assertThat(eventTimes(run))
        .containsExactly(
            new double[] {quarter, quarter, 2 * quarter, 3 * quarter, 3 * quarter}, within(1e-7));
    assertThat(run.events()).extracting(EventOccurrence::index).containsExactly(1, 3, 2, 0, 3);
    assertThat(run.events().get(2).direction()).isEqualTo(Event.Direction.RISING);
    assertThat(run.state(0))
        .as("recording changes nothing")
        .isEqualTo(backend.solve(Odes.circle().build(), Odes.tight().build(), 5).state(0));
    assertThat(
            eventTimes(
                backend.solve(
                    Odes.circle().event(zero.falling()).build(), Odes.tight().build(), -5)))
        .containsExactly(new double[] {-quarter}, within(1e-7));
  }

  @OnEachBackend
  void stopEndsTheRunWithAnOutputThere(Backend backend) {
    Trajectory run =
        backend.solve(
            Odes.fallingBall().event(Event.when((t, y, p) -> y[0]).stop()).build(),
            Odes.tight().build(),
            0.1,
            1,
            2);
    assertThat(run.stoppedByEvent()).isTrue();
    assertThat(run.size()).isEqualTo(2);
    assertThat(run.time(1)).isCloseTo(FIRST_BOUNCE, within(1e-9));
    assertThat(run.state(1)[1]).isCloseTo(-9.81 * FIRST_BOUNCE, within(1e-8));
  }

  @OnEachBackend
  void awkwardConditionsAreFound(Backend backend) {
    assertThat(eventTimes(watch(backend, t -> 1e-200 * (t - 1), 2))).containsExactly(1);
    assertThat(eventTimes(watch(backend, t -> Math.max(0, 1 - t), 2))).containsExactly(1);
    assertThat(eventTimes(watch(backend, t -> Math.pow(t - 1, 9), 2))).containsExactly(1);
    assertThat(eventTimes(watch(backend, t -> t - 2, 2))).containsExactly(2);
    assertThat(eventTimes(watch(backend, t -> t >= 1 && t < 1.5 ? 1 : -1, 2)))
        .containsExactly(1, 1.5);
    assertThat(eventTimes(watch(backend, t -> (t - 1) * (t - 1) - 1e-6, 2)))
        .containsExactly(new double[] {0.999, 1.001}, within(1e-12));
    assertThat(watch(backend, t -> 0, 2).events()).isEmpty();
    assertThat(watch(backend, t -> t, 2).events()).isEmpty();
  }

  @OnEachBackend
  void conditionFasterThanTheSolutionLosesNoZero(Backend backend) {
    assertThat(eventTimes(watch(backend, Math::sin, 1000)))
        .containsExactly(
            IntStream.rangeClosed(1, 318).mapToDouble(k -> k * Math.PI).toArray(), within(1e-10));
    assertThat(watch(backend, t -> Math.sin(t) + 0.999, 200 * Math.PI).events()).hasSize(200);
  }

  @OnEachBackend
  void undefinedConditionIsNamed(Backend backend) {
    assertThat(
            Odes.failure(
                Reason.NON_FINITE_VALUE,
                () -> watch(backend, t -> Math.abs(t - 1) < 0.01 ? Double.NaN : t - 1, 2)))
        .hasMessageContaining("event 0");
  }

  @OnEachBackend
  void ballBouncesWithOrWithoutADirection(Backend backend) {
    for (Event bounce : List.of(Odes.bounce(), Odes.bounce().falling())) {
      Trajectory run =
          backend.solve(
              Odes.fallingBall().event(bounce).build(),
              Odes.tight().continuousOutput(true).build(),
              2);
      assertThat(eventTimes(run))
          .containsExactly(new double[] {0.4515236, 1.1739615, 1.7519117}, within(1e-7));
      EventOccurrence first = run.events().get(0);
      assertThat(first.after().state()[1]).isEqualTo(-0.8 * first.before().state()[1]);
      assertThat(run.at(FIRST_BOUNCE + 1e-3).state()[1])
          .isCloseTo(9.81 * (0.8 * FIRST_BOUNCE - 1e-3), within(1e-7));
    }
  }

  static Stream<Arguments> restitutions() {
    return Backends.crossedWith(
        List.of(0.01, 0.3, 0.8, 0.95),
        List.of(Method.bdf(), Method.adams()),
        List.of(1e-3, 1e-6, 1e-10));
  }

  @ParameterizedTest
  @MethodSource("restitutions")
  void ballNeverFallsThroughTheFloor(
      Backend backend, double restitution, Method method, double tolerance) {
    OdeProblem ball =
        Odes.fallingBall().parameters(9.81, restitution).event(Odes.bounce().falling()).build();
    IntegratorOptions options =
        IntegratorOptions.builder().method(method).tolerances(tolerance, 1e-3 * tolerance).build();
    SolverException failure =
        Odes.failure(Reason.EVENTS_ACCUMULATE, () -> backend.solve(ball, options, 30));
    assertThat(failure).hasMessageContaining("pile up");
    assertThat(failure.time())
        .isCloseTo(
            FIRST_BOUNCE * (1 + restitution) / (1 - restitution),
            withinPercentage(Math.max(0.01, 5e3 * tolerance)));
    assertThat(failure.statistics().steps()).isLessThan(30_000);
  }

  @OnEachBackend
  void chatteringIsReported(Backend backend) {
    OdeProblem relay =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = y[1])
            .initialState(1, -1)
            .event(
                Event.when((t, y, p) -> y[0])
                    .then(
                        (t, y, p) -> {
                          y[0] = -1e-14 * y[1];
                        }))
            .build();
    assertThat(
            Odes.failure(Reason.EVENTS_ACCUMULATE, () -> backend.solve(relay, Odes.DEFAULTS, 2))
                .time())
        .isCloseTo(1, within(1e-9));
  }

  @OnEachBackend
  void declaredPulseIsFeltHoweverItsEndsAreWritten(Backend backend) {
    List<DoubleUnaryOperator> pulses =
        List.of(
            t -> t > 1 && t < 1.05 ? 20 : 0,
            t -> t >= 1 && t <= 1.05 ? 20 : 0,
            t -> t == 1 || t == 1.05 ? Double.NaN : t > 1 && t < 1.05 ? 20 : 0);
    for (DoubleUnaryOperator pulse : pulses) {
      OdeProblem problem =
          Odes.decay()
              .function((t, y, p, ydot) -> ydot[0] = pulse.applyAsDouble(t) - y[0])
              .discontinuitiesAt(1.05, 1, 1, -3, 7)
              .build();
      Trajectory run = backend.solve(problem, Odes.tight().build(), 1, 2);
      assertThat(run.state(1)[0]).isCloseTo(0.5125669, within(1e-7));
      assertThat(run.statistics().count(Counter.RESTARTS)).isEqualTo(2);
      OdeProblem reversed = problem.toBuilder().initialTime(2).initialState(run.state(1)).build();
      assertThat(backend.solve(reversed, Odes.tight().build(), 0).state(0)[0])
          .isCloseTo(1, within(1e-7));
    }
  }

  @OnEachBackend
  void sensitivityFeelsTheShiftOfASwitch(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = y[1] < 0.5 ? p[0] : 1)
            .initialState(0, 0)
            .parameters(2)
            .quadratures(1, (t, y, p, q) -> q[0] = y[1])
            .event(Event.when((t, y, p) -> y[0] - 1).then((t, y, p) -> y[1] = 1))
            .build();
    Trajectory run = backend.solve(problem, Odes.sensitive().build(), 1);
    assertThat(run.sensitivity(0, 0)).containsExactly(new double[] {0.25, 0}, within(1e-8));
    assertThat(run.point(0).quadratureSensitivity(0)[0]).isCloseTo(0.25, within(1e-8));
    assertThat(run.events().get(0).timeSensitivity(0)).isCloseTo(-0.25, within(1e-8));
  }

  @OnEachBackend
  void functionThatSwitchesByItselfIsRightOrRefused(Backend backend) {
    OdeProblem.Builder switching =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = y[0] < 1 ? p[0] : 1)
            .initialState(0)
            .parameters(2)
            .event(Event.when((t, y, p) -> y[0] - 1));
    IntegratorOptions options =
        IntegratorOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    IntegratorOptions differenced =
        options.toBuilder().derivatives(Derivatives.DIFFERENCES).build();
    assertThatThrownBy(() -> backend.solve(switching.build(), differenced, 1))
        .isInstanceOf(SolverException.class);
    assertThat(backend.solve(switching.build(), options, 1).sensitivity(0, 0)[0])
        .isCloseTo(0.25, within(1e-5));
    OdeProblem supplied =
        switching
            .sensitivityFunction((t, y, p, dy, dp, df) -> df[0] = y[0] < 1 ? dp[0] : 0)
            .build();
    assertThat(backend.solve(supplied, options, 1).sensitivity(0, 0)[0])
        .isCloseTo(0.25, within(1e-5));
  }

  @OnEachBackend
  void sensitivitiesCrossADose(Backend backend) {
    OdeProblem problem =
        Odes.decay()
            .parameters(1, 1, 1)
            .event(Event.when((t, y, p) -> t - p[1]).then((t, y, p) -> y[0] += p[2]))
            .build();
    Trajectory run = backend.solve(problem, Odes.sensitive().build(), 1, 2);
    assertThat(run.state(0)[0])
        .as("an output at an event comes after it")
        .isCloseTo(1 + Math.exp(-1), within(1e-8));
    assertThat(run.state(1)[0]).isCloseTo(0.5032147, within(1e-7));
    assertThat(run.sensitivity(1, 0)[0]).isCloseTo(-0.6385500, within(1e-7));
    assertThat(run.sensitivity(1, 1)[0]).isCloseTo(Math.exp(-1), within(1e-8));
    assertThat(run.sensitivity(1, 2)[0]).isCloseTo(Math.exp(-1), within(1e-8));
  }

  /** After one bounce, x = e v (t − τ) − g (t − τ)²/2, where τ = √(2h/g) and v = g τ. */
  @OnEachBackend
  void sensitivitiesCrossABounce(Backend backend) {
    Trajectory run =
        backend.solve(
            Odes.fallingBall().event(Odes.bounce()).build(),
            Odes.tight().sensitivities(Sensitivities.allParameters().andInitialValues(0)).build(),
            1);
    double tau = FIRST_BOUNCE;
    double flight = 1 - tau;
    double byTau = 9.81 * (0.8 * (flight - tau) + flight);
    assertThat(run.sensitivity(0, 0)[0])
        .isCloseTo(
            0.8 * tau * flight - flight * flight / 2 - byTau * tau / (2 * 9.81), within(1e-7));
    assertThat(run.sensitivity(0, 1)[0]).isCloseTo(9.81 * tau * flight, within(1e-7));
    assertThat(run.initialStateSensitivity(0, 0)[0]).isCloseTo(byTau * tau / 2, within(1e-7));
    assertThat(run.events().get(0).timeInitialStateSensitivity(0)).isCloseTo(tau / 2, within(1e-8));
  }

  @OnEachBackend
  void failedActionIsTriedAgainNotLost(Backend backend) {
    RuntimeException own = new RuntimeException();
    AtomicBoolean first = new AtomicBoolean(true);
    OdeProblem problem =
        Odes.decay()
            .event(
                Event.when((t, y, p) -> t - 1)
                    .then(
                        (t, y, p) -> {
                          y[0] += 1;
                          if (first.getAndSet(false)) {
                            throw own;
                          }
                        }))
            .build();
    try (Integrator integrator = backend.integrator(problem, Odes.tight().build())) {
      assertThatThrownBy(() -> integrator.advanceTo(2)).isSameAs(own);
      integrator.advanceTo(2);
      assertThat(integrator.state()[0]).isCloseTo(0.5032147, within(1e-7));
      assertThat(integrator.events()).hasSize(1);
    }
  }
}
