package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.Constraint;
import org.sundials4j.Counter;
import org.sundials4j.DaeProblem;
import org.sundials4j.ForwardPass;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.Objective;
import org.sundials4j.Preconditioner;
import org.sundials4j.RecoverableException;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sensitivities.Corrector;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.StepReport;
import org.sundials4j.Sundials;
import org.sundials4j.SystemSolver;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Daes;

/** A DAE behaves as an ODE does. Most tests use u = e^(−t) and v = 2 u, a closed form. */
class DaeBehaviourTest {
  private static final DaeProblem FOLLOWER = DaeStartTest.follower().build();

  /** Returns the problem with something done in each call of F. */
  private static DaeProblem with(BiConsumer<Double, double[]> effect) {
    return FOLLOWER.toBuilder()
        .function(
            (t, y, yp, p, residual) -> {
              FOLLOWER.function().evaluate(t, y, yp, p, residual);
              effect.accept(t, residual);
            })
        .build();
  }

  static Stream<Arguments> withAndWithoutSensitivities() {
    return Backends.crossedWith(
        List.of(
            Sensitivities.none(),
            Sensitivities.allParameters(),
            Sensitivities.allParameters().withCorrector(Corrector.SIMULTANEOUS)));
  }

  @ParameterizedTest
  @MethodSource("withAndWithoutSensitivities")
  void callbacksFailAsInAnOde(Backend backend, Sensitivities request) {
    IntegratorOptions options = IntegratorOptions.builder().sensitivities(request).build();
    RuntimeException own = new ArithmeticException();
    for (double from : new double[] {-1, 0.5}) {
      assertThatThrownBy(
              () ->
                  backend.solve(
                      with(
                          (t, r) -> {
                            if (t > from) {
                              throw own;
                            }
                          }),
                      options,
                      1))
          .isSameAs(own);
    }
    SolverException nan =
        Odes.failure(
            Reason.NON_FINITE_VALUE,
            () ->
                backend.solve(
                    with((t, r) -> r[1] = t > 0.5 ? Double.NaN : r[1]), options, 0.25, 1));
    assertThat(nan).hasMessageContaining("F gave NaN in component 1");
    assertThat(nan.time()).isCloseTo(0.5, within(1e-3));
    assertThat(nan.partialResult().size()).isEqualTo(1);
    Odes.failure(
        Reason.NON_FINITE_VALUE,
        () -> backend.solve(with((t, r) -> r[0] = Double.NaN), options, 1));
    Odes.failure(
        Reason.CALLBACK_REFUSED,
        () ->
            backend.solve(
                with(
                    (t, r) -> {
                      if (t > 0.5) {
                        throw new RecoverableException("no");
                      }
                    }),
                options,
                1));
    AtomicInteger calls = new AtomicInteger();
    Trajectory recovered =
        backend.solve(
            with((t, r) -> r[0] = t > 0.1 && calls.incrementAndGet() % 37 == 0 ? Double.NaN : r[0]),
            options,
            3);
    assertThat(calls.get()).isGreaterThan(37);
    assertThat(recovered.state(0)[1]).isCloseTo(2 * Math.exp(-3), within(1e-5));
  }

  @OnEachBackend
  void limitsAndInterruptsEndASolve(Backend backend) {
    Odes.failure(
        Reason.TOO_MANY_STEPS, () -> backend.solve(FOLLOWER, Odes.tight().maxSteps(5).build(), 1));
    Odes.failure(
        Reason.CANCELLED,
        () -> backend.solve(FOLLOWER, Odes.tight().stepListener(step -> false).build(), 1));
    Odes.failure(
        Reason.STEP_TOO_SMALL,
        () ->
            backend.solve(
                FOLLOWER, Odes.tight().initialStep(0.5).maxErrorTestFailures(3).build(), 10));
    Odes.failure(
        Reason.STEP_TOO_SMALL,
        () -> backend.solve(FOLLOWER, Odes.tight().minStep(0.1).build(), 10));
    Odes.failure(
        Reason.INTERRUPTED,
        () ->
            backend.solve(
                with(
                    (t, r) -> {
                      if (t > 0.5) {
                        Thread.currentThread().interrupt();
                      }
                    }),
                Odes.DEFAULTS,
                1));
    assertThat(Thread.interrupted()).isTrue();
  }

  @OnEachBackend
  void outputsMayRepeatAndRunBackwardsAndNothingIsEvaluatedBeyondThem(Backend backend) {
    DoubleSummaryStatistics seen = new DoubleSummaryStatistics();
    DaeProblem problem =
        with((t, r) -> seen.accept(t)).toBuilder()
            .initialTime(3)
            .quadratures(1, (t, y, p, q) -> q[0] = y[1])
            .build();
    Trajectory run =
        backend.solve(problem, Odes.tight().continuousOutput(true).build(), 3, 2, 2, 1);
    assertThat(run.state(2)).isEqualTo(run.state(1));
    assertThat(run.state(3)[1]).isCloseTo(2 * Math.exp(2), within(1e-6));
    assertThat(run.at(1.5).quadrature()[0]).isCloseTo(2 - 2 * Math.exp(1.5), within(1e-6));
    assertThat(new double[] {seen.getMin(), seen.getMax()}).containsExactly(1, 3);
    assertThat(run.statistics().functionCalls()).isEqualTo(seen.getCount());
  }

  @OnEachBackend
  void stepsKeepTheirLimitsAndGiveEveryDerivative(Backend backend) {
    DaeProblem problem = FOLLOWER.toBuilder().quadratures(1, (t, y, p, q) -> q[0] = y[0]).build();
    for (int order : new int[] {2, 5}) {
      Integrator integrator =
          backend.integrator(
              problem,
              IntegratorOptions.builder()
                  .method(Method.bdf().withMaxOrder(order))
                  .maxStep(0.05)
                  .stopTime(2)
                  .build());
      int highest = 0;
      while (integrator.step() < 2) {
        StepReport step = integrator.lastStep();
        assertThat(step.size()).isLessThanOrEqualTo(0.05 + 1e-15);
        assertThat(integrator.derivativeAt(step.startTime(), step.order()).quadrature()[0])
            .isFinite();
        highest = Math.max(highest, step.order());
      }
      assertThat(highest).isEqualTo(order);
      assertThat(integrator.derivativeAt(2, 1).state()[1])
          .isCloseTo(-2 * Math.exp(-2), within(1e-3));
      integrator.close();
      assertThatIllegalStateException().isThrownBy(integrator::step);
    }
  }

  @OnEachBackend
  void algebraicComponentsLeaveTheErrorTestOnRequest(Backend backend) {
    DaeProblem rough = with((t, r) -> r[1] -= Math.sin(100 * t));
    long controlled = backend.solve(rough, Odes.DEFAULTS, 1).statistics().steps();
    Trajectory free =
        backend.solve(rough, IntegratorOptions.builder().algebraicErrorControl(false).build(), 1);
    assertThat(free.statistics().steps()).isLessThan(controlled / 4);
    assertThat(free.state(0)[0]).isCloseTo(1 / Math.E, within(1e-5));
  }

  @OnEachBackend
  void restartGivesTheBitsOfAFreshSolver(Backend backend) {
    IntegratorOptions options =
        IntegratorOptions.builder()
            .sensitivities(Sensitivities.allParameters())
            .stopTime(10)
            .build();
    try (Integrator integrator =
        backend.integrator(Daes.robertson().withParameters(1, 2, 3), options)) {
      integrator.advanceTo(10);
      integrator.restart(Daes.robertson());
      integrator.advanceTo(10);
      assertThat(integrator.sensitivity(1))
          .isEqualTo(backend.solve(Daes.robertson(), options, 10).sensitivity(0, 1));
    }
  }

  @OnEachBackend
  void callbackCannotEnterItsOwnIntegrator(Backend backend) {
    Integrator[] own = new Integrator[1];
    try (Integrator integrator =
        backend.integrator(
            with(
                (t, r) -> {
                  if (t > 0.5) {
                    own[0].close();
                  }
                }),
            Odes.DEFAULTS)) {
      own[0] = integrator;
      assertThatIllegalStateException().isThrownBy(() -> integrator.advanceTo(1));
      assertThat(integrator.state()[1]).isCloseTo(2 * Math.exp(-integrator.time()), within(1e-5));
    }
  }

  /** Many times over, since what IDAS would free by mistake depends on what the heap last held. */
  @OnEachBackend
  void forwardPassThatTakesNoStepOrFailsClosesCleanly(Backend backend) {
    for (int round = 0; round < 100; round++) {
      try (ForwardPass pass = backend.forwardPass(FOLLOWER, Odes.DEFAULTS, round % 2)) {
        assertThat(pass.state(0)[1]).isCloseTo(2, within(1e-9));
      }
      Odes.failure(
          Reason.NON_FINITE_VALUE,
          () -> backend.forwardPass(with((t, r) -> r[0] = Double.NaN), Odes.DEFAULTS, 1));
      Odes.failure(
          Reason.STEP_TOO_SMALL,
          () -> backend.forwardPass(FOLLOWER, Odes.tight().minStep(0.5).build(), 1));
    }
  }

  @OnEachBackend
  void constraintsHold(Backend backend) {
    DaeProblem bounded = Daes.robertson().toBuilder().constraints(Constraint.NON_NEGATIVE).build();
    double[] y =
        backend
            .solve(bounded, IntegratorOptions.builder().tolerances(1e-3, 1e-5).build(), 1e11)
            .state(0);
    assertThat(y).containsExactly(new double[] {0, 0, 1}, within(1e-4));
    assertThat(DoubleStream.of(y).min().orElseThrow()).isNotNegative();
    DaeProblem crossing =
        with((t, r) -> r[0] += 1).toBuilder().constraints(Constraint.NON_NEGATIVE).build();
    assertThat(
            Odes.failure(
                    Reason.CONSTRAINT_VIOLATED, () -> backend.solve(crossing, Odes.DEFAULTS, 2))
                .time())
        .isCloseTo(Math.log(2), within(1e-3));
  }

  @OnEachBackend
  void suppliedDerivativesAndSolversAreUsed(Backend backend) {
    DaeProblem supplied =
        FOLLOWER.toBuilder()
            .jacobian(
                (t, y, yp, p, alpha, j) -> {
                  j.set(0, 0, 1 + alpha);
                  j.set(1, 0, -p[0]);
                  j.set(1, 1, 1);
                })
            .jacobianProduct(
                (t, y, yp, p, alpha, v, out) -> {
                  out[0] = (1 + alpha) * v[0];
                  out[1] = v[1] - p[0] * v[0];
                })
            .sensitivityFunction(
                (t, y, yp, p, s, sp, dp, out) -> {
                  out[0] = sp[0] + s[0];
                  out[1] = s[1] - p[0] * s[0] - dp[0] * y[0];
                })
            .build();
    SystemSolver exact =
        (matrix, v) -> {
          v[0] /= 1 + matrix.alpha();
          v[1] += matrix.parameters()[0] * v[0];
        };
    for (LinearSolver solver :
        List.of(
            LinearSolver.dense(),
            LinearSolver.custom(() -> exact),
            LinearSolver.gmres().withLeftPreconditioner(Preconditioner.custom(() -> exact)))) {
      Trajectory run = backend.solve(supplied, Odes.sensitive().linearSolver(solver).build(), 1);
      assertThat(run.sensitivity(0, 0)[1]).isCloseTo(1 / Math.E, within(1e-8));
      assertThat(run.statistics().count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isZero();
      assertThat(run.statistics().count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isZero();
    }
    DaeProblem transposed =
        FOLLOWER.toBuilder()
            .adjointFunction(
                (t, y, yp, p, l, byState, bySlope, byP) -> {
                  byState[0] = l[0] - p[0] * l[1];
                  byState[1] = l[1];
                  bySlope[0] = l[0];
                  byP[0] = -y[0] * l[1];
                })
            .build();
    for (DaeProblem problem : List.of(supplied, transposed)) {
      for (int interval : new int[] {1, 7, 10_000}) {
        Gradient gradient =
            backend.gradient(
                problem,
                Odes.tight().checkpoints(Checkpoints.every(interval)).build(),
                Objective.integral(1, (t, y, p) -> y[1]));
        assertThat(gradient.byParameters()[0]).isCloseTo(1 - 1 / Math.E, within(1e-8));
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"ONE_AT_A_TIME", "STAGGERED_DIRECT"})
  void correctorsThatIdasLacksRunInJava(Corrector corrector) {
    IntegratorOptions options =
        Odes.tight()
            .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
            .tolerances(1e-8, 1e-10)
            .build();
    assertThatThrownBy(() -> Sundials.backend("native").solve(FOLLOWER, options, 1))
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining(corrector.name());
    assertThat(Sundials.backend("auto").solve(Daes.varyingMass(), options, 1).sensitivity(0, 1)[1])
        .isCloseTo(Math.cos(3), within(1e-6));
  }

  @OnEachBackend
  void badInputIsNamed(Backend backend) {
    Map<String, IntegratorOptions.Builder> refused =
        Map.of(
            "BDF", Odes.tight().method(Method.adams()),
            "left preconditioner", Odes.tight().linearSolver(LinearSolver.gmres()),
            "no right one",
                Odes.tight()
                    .linearSolver(
                        LinearSolver.gmres().withRightPreconditioner(Preconditioner.band(0, 0))));
    refused.forEach(
        (message, options) ->
            assertThatIllegalArgumentException()
                .isThrownBy(() -> backend.solve(FOLLOWER, options.build(), 1))
                .withMessageContaining(message));
    IntegratorOptions uncontrolled = Odes.tight().algebraicErrorControl(false).build();
    for (InitialValueProblem problem : List.of(Daes.circuit(), Odes.decay().build())) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> backend.solve(problem, uncontrolled, 1))
          .withMessageContaining("algebraicErrorControl");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> FOLLOWER.toBuilder().algebraic(2).build())
        .withMessageContaining("algebraic");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> FOLLOWER.toBuilder().initialDerivative(1).build())
        .withMessageContaining("initialDerivative");
  }

  @Test
  void crossCheckCoversSteppingAndGradients() {
    Backend both = Sundials.backend("cross-check");
    try (Integrator integrator = both.integrator(FOLLOWER, Odes.sensitive().build())) {
      integrator.restart(1, 2, 0);
      integrator.advanceTo(2);
      assertThat(integrator.sensitivity(0)[1]).isCloseTo(2 / Math.E, within(1e-7));
    }
    assertThat(
            both.gradient(FOLLOWER, Odes.DEFAULTS, Objective.terminal(1, (t, y, p) -> y[1]))
                .byParameters()[0])
        .isCloseTo(1 / Math.E, within(1e-5));
  }
}
