package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.RecoverableException;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.ClosedForms;
import org.sundials4j.catalogue.RobertsonKinetics;

/** What happens when a solve cannot succeed, or a caller misbehaves. */
class FailureTest {
  /** Between them these take every path by which a backend calls back. */
  static Stream<Arguments> configurations() {
    List<IntegratorOptions> options =
        new ArrayList<>(
            List.of(
                Odes.DEFAULTS,
                IntegratorOptions.builder().method(Method.adams()).build(),
                IntegratorOptions.builder().linearSolver(LinearSolver.gmres()).build()));
    for (IntegratorOptions plain : List.copyOf(options)) {
      options.add(plain.toBuilder().sensitivities(Sensitivities.allParameters()).build());
    }
    options.add(
        IntegratorOptions.builder()
            .sensitivities(
                Sensitivities.allParameters().withCorrector(Sensitivities.Corrector.SIMULTANEOUS))
            .build());
    options.add(
        IntegratorOptions.builder()
            .linearSolver(LinearSolver.diagonal())
            .sensitivities(
                Sensitivities.allParameters().withCorrector(Sensitivities.Corrector.ONE_AT_A_TIME))
            .build());
    return Backends.crossedWith(options);
  }

  private static OdeProblem decayWith(Consumer<double[]> meddle) {
    return Odes.decay()
        .function(
            (t, y, p, ydot) -> {
              ydot[0] = -p[0] * y[0];
              meddle.accept(ydot);
            })
        .build();
  }

  @ParameterizedTest
  @MethodSource("configurations")
  void lastingNaNIsNamedPromptly(Backend backend, IntegratorOptions options) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = -y[0];
                  ydot[1] = t > 0.5 ? Double.NaN : -p[0] * y[1];
                })
            .initialState(1, 1)
            .parameters(1)
            .build();
    SolverException failure =
        Odes.failure(Reason.NON_FINITE_VALUE, () -> backend.solve(problem, options, 0.25, 1));
    assertThat(failure).hasMessageContainingAll("f gave NaN", "component 1", "t = 0.5");
    assertThat(failure.time()).isBetween(0.499, 0.5);
    assertThat(failure.statistics().steps()).isLessThan(500);
    assertThat(failure.partialResult().size()).isOne();
    assertThat(failure.partialResult().state(0)[1]).isCloseTo(Math.exp(-0.25), within(1e-5));
  }

  @ParameterizedTest
  @MethodSource("configurations")
  void oneBadCallAnywhereIsRecoveredFrom(Backend backend, IntegratorOptions options) {
    // The first calls are at the initial values, where nothing else can be tried.
    for (int call = 30; call < 80; call++) {
      AtomicInteger countdown = new AtomicInteger(call);
      boolean byException = call % 2 == 0;
      Trajectory run =
          backend.solve(
              decayWith(
                  ydot -> {
                    if (countdown.decrementAndGet() == 0) {
                      ydot[0] = Double.POSITIVE_INFINITY;
                      if (byException) {
                        throw new RecoverableException("not here");
                      }
                    }
                  }),
              options,
              6);
      assertThat(countdown.get()).isNegative();
      assertThat(run.state(0)[0])
          .as("failing call %d", call)
          .isCloseTo(Math.exp(-6), withinPercentage(0.02));
    }
  }

  @ParameterizedTest
  @MethodSource("configurations")
  void ownExceptionComesOutAndTheIntegratorGoesOn(Backend backend, IntegratorOptions options) {
    for (int call = 1; call < 80; call++) {
      Error own = new LinkageError("mine");
      AtomicInteger countdown = new AtomicInteger(call);
      try (Integrator integrator =
          backend.integrator(
              decayWith(
                  ydot -> {
                    if (countdown.decrementAndGet() == 0) {
                      throw own;
                    }
                  }),
              options)) {
        assertThatThrownBy(() -> integrator.advanceTo(6)).isSameAs(own);
        assertThat(integrator.state()[0]).isCloseTo(Math.exp(-integrator.time()), within(1e-5));
        integrator.advanceTo(6);
        assertThat(integrator.state()[0])
            .as("throwing call %d", call)
            .isCloseTo(Math.exp(-6), withinPercentage(0.02));
      }
    }
  }

  @OnEachBackend
  void everyKindOfCallbackIsNamed(Backend backend) {
    IntegratorOptions options = Odes.sensitive().build();
    Map<String, Runnable> solves =
        Map.of(
            "jacobian gave NaN in entry (0, 0)",
                () ->
                    backend.solve(
                        Odes.decay().jacobian((t, y, p, jac) -> jac.set(0, 0, Double.NaN)).build(),
                        options,
                        1),
            "sensitivityFunction gave NaN",
                () ->
                    backend.solve(
                        Odes.decay()
                            .sensitivityFunction(
                                (t, y, p, dy, dp, df) -> df[0] = Math.sqrt(0.5 - t) * 0)
                            .build(),
                        options,
                        1),
            "quadratures gave Infinity",
                () ->
                    backend.solve(
                        Odes.decay()
                            .quadratures(1, (t, y, p, q) -> q[0] = t > 0.5 ? 1 / 0.0 : 1)
                            .build(),
                        options,
                        1),
            "linear solver gave NaN",
                () ->
                    backend.solve(
                        Odes.decay().build(),
                        Odes.tight()
                            .linearSolver(
                                LinearSolver.custom(() -> (matrix, b) -> b[0] = Double.NaN))
                            .build(),
                        1),
            "where the integration starts",
                () -> backend.solve(Odes.integralOf(t -> 1 / t).build(), Odes.DEFAULTS, 1));
    solves.forEach(
        (words, solve) ->
            assertThat(Odes.failure(Reason.NON_FINITE_VALUE, solve)).hasMessageContaining(words));
  }

  @OnEachBackend
  void lastingRefusalCarriesItsCause(Backend backend) {
    RecoverableException refusal = new RecoverableException("below the table");
    OdeProblem problem =
        Odes.decay()
            .function(
                (t, y, p, ydot) -> {
                  if (y[0] < 0.5) {
                    throw refusal;
                  }
                  ydot[0] = -y[0];
                })
            .build();
    SolverException failure =
        Odes.failure(Reason.CALLBACK_REFUSED, () -> backend.solve(problem, Odes.DEFAULTS, 1));
    assertThat(failure).hasMessageContaining("below the table").cause().isSameAs(refusal);
    assertThat(failure.time()).isCloseTo(Math.log(2), within(1e-4));
    assertThat(failure.statistics().steps()).isLessThan(5000);
  }

  @OnEachBackend
  void blowUpIsNotASuccess(Backend backend) {
    OdeProblem pole = Odes.decay().function((t, y, p, ydot) -> ydot[0] = y[0] * y[0]).build();
    assertThat(
            Odes.failure(Reason.STEP_TOO_SMALL, () -> backend.solve(pole, Odes.DEFAULTS, 2)).time())
        .isCloseTo(1, within(1e-3));
    Odes.failure(
        Reason.NON_FINITE_VALUE,
        () -> backend.solve(Odes.decay().parameters(-1).build(), Odes.DEFAULTS, 1000));
  }

  @OnEachBackend
  void impossibleTolerancesAreNamed(Backend backend) {
    Odes.failure(
        Reason.TOLERANCE_TOO_SMALL,
        () ->
            backend.solve(
                Odes.decay().build(),
                IntegratorOptions.builder().tolerances(1e-20, 1e-30).build(),
                1));
    Odes.failure(
        Reason.TOLERANCE_TOO_SMALL,
        () ->
            backend.solve(
                Odes.decay().build(),
                IntegratorOptions.builder().tolerances(1e-3, 0).build(),
                2000));
  }

  @OnEachBackend
  void stiffnessUnderAdamsGetsAdvice(Backend backend) {
    IntegratorOptions adams =
        IntegratorOptions.builder().method(Method.adams()).maxSteps(2000).build();
    SolverException failure =
        Odes.failure(
            Reason.TOO_MANY_STEPS, () -> backend.solve(RobertsonKinetics.problem(), adams, 1e4));
    assertThat(failure).hasMessageContainingAll("maxSteps", "Method.bdf()");
    assertThat(failure.statistics().steps()).isEqualTo(2000);
  }

  @OnEachBackend
  void interruptEndsTheSolveAndStaysSet(Backend backend) {
    AtomicInteger calls = new AtomicInteger();
    OdeProblem problem =
        decayWith(
            ydot -> {
              if (calls.incrementAndGet() == 20) {
                Thread.currentThread().interrupt();
              }
            });
    Odes.failure(Reason.INTERRUPTED, () -> backend.solve(problem, Odes.DEFAULTS, 10));
    assertThat(Thread.interrupted()).isTrue();
    assertThat(calls).hasValue(20);
  }

  @OnEachBackend
  void closedIntegratorRefusesAllButClose(Backend backend) {
    Integrator integrator = backend.integrator(Odes.decay().build(), Odes.DEFAULTS);
    integrator.step();
    integrator.close();
    integrator.close();
    for (Runnable use :
        List.<Runnable>of(
            integrator::step,
            integrator::state,
            integrator::time,
            integrator::statistics,
            integrator::lastStep,
            () -> integrator.restart(0, 1))) {
      assertThatIllegalStateException().isThrownBy(use::run).withMessageContaining("closed");
    }
  }

  @OnEachBackend
  void callbacksAndOtherThreadsCannotEnterABusyIntegrator(Backend backend) {
    List<Consumer<Integrator>> intrusions =
        List.of(
            Integrator::step,
            Integrator::close,
            Integrator::state,
            integrator -> {
              throw (IllegalStateException)
                  catchThrowableOfType(
                          RuntimeException.class,
                          CompletableFuture.runAsync(integrator::close)::join)
                      .getCause();
            });
    for (Consumer<Integrator> intrusion : intrusions) {
      AtomicReference<Integrator> self = new AtomicReference<>();
      AtomicInteger calls = new AtomicInteger();
      try (Integrator integrator =
          backend.integrator(
              decayWith(
                  ydot -> {
                    if (calls.incrementAndGet() == 20) {
                      intrusion.accept(self.get());
                    }
                  }),
              Odes.DEFAULTS)) {
        self.set(integrator);
        assertThatIllegalStateException()
            .isThrownBy(() -> integrator.advanceTo(1))
            .withMessageContaining("in use");
      }
    }
  }

  @OnEachBackend
  void callbackMayStartAnotherSolve(Backend backend) {
    OdeProblem nested =
        Odes.integralOf(
                t -> backend.solve(Odes.decay().build(), Odes.tight().build(), t).state(0)[0])
            .build();
    assertThat(backend.solve(nested, Odes.DEFAULTS, 1).state(0)[0])
        .isCloseTo(1 - Math.exp(-1), within(1e-5));
  }

  @OnEachBackend
  void callbackThatChangesParametersIsRefused(Backend backend) {
    OdeProblem problem = Odes.decay().function((t, y, p, ydot) -> ydot[0] = p[0] = 2).build();
    assertThatIllegalStateException()
        .isThrownBy(() -> backend.solve(problem, Odes.DEFAULTS, 1))
        .withMessageContaining("p[0]");
  }

  @OnEachBackend
  void solversRunSideBySideAndUnclosedOnesAreHarmless(Backend backend) throws Exception {
    Case dense = ClosedForms.heat(110);
    IntegratorOptions options =
        IntegratorOptions.builder().linearSolver(LinearSolver.dense()).build();
    double[] alone = dense.solve(backend, options).state(0);
    Callable<double[]> task =
        () -> {
          backend.integrator(dense.problem(), options).step();
          return dense.solve(backend, options).state(0);
        };
    ExecutorService pool = Executors.newFixedThreadPool(16);
    try {
      for (Future<double[]> result : pool.invokeAll(Collections.nCopies(32, task))) {
        assertThat(result.get()).isEqualTo(alone);
      }
    } finally {
      pool.shutdown();
    }
  }
}
