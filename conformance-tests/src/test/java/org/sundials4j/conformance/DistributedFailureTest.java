package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Event;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.RecoverableException;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;

/** Whatever goes wrong on one rank ends the solve on all, and leaves them in step for the next. */
class DistributedFailureTest {
  private final RuntimeException fault = new UnsupportedOperationException("fault");

  /** Returns what each rank throws, having checked that they can go on together. */
  private static List<Throwable> failures(Backend backend, Consumer<Rod> solve) {
    return Rod.onEach(
        rod -> {
          Throwable thrown = catchThrowable(() -> solve.accept(rod));
          boolean unused = Thread.interrupted();
          assertThat(backend.solve(rod.ode().build(), Rod.options().build(), 0.01).state(0))
              .containsExactly(rod.mode(Math.exp(-0.01 * Rod.RATE)), within(1e-6));
          return thrown;
        });
  }

  private static void assertReason(List<Throwable> failures, Reason reason) {
    assertThat(failures)
        .allSatisfy(
            failure ->
                assertThat(failure)
                    .isInstanceOfSatisfying(
                        SolverException.class, e -> assertThat(e.reason()).isEqualTo(reason)));
  }

  private void faultOnRankZero(Rod rod, boolean due) {
    if (due && rod.space.rank() == 0) {
      throw fault;
    }
  }

  static Stream<Arguments> places() {
    return Backends.crossedWith(
        List.of("ODE", "DAE"),
        List.of("integrand", "listener", "factory", "communication", "action", "objective"));
  }

  @ParameterizedTest
  @MethodSource("places")
  void exceptionComesOutWhereItWasThrown(Backend backend, String kind, String place) {
    List<Throwable> failures =
        failures(
            backend,
            rod -> {
              InitialValueProblem problem =
                  rod.problem(kind)
                      .quadratures(
                          1,
                          (t, u, p, q) ->
                              faultOnRankZero(rod, t > 0.01 && place.equals("integrand")))
                      .event(
                          Event.when((t, u, p) -> t - 0.02)
                              .then((t, u, p) -> faultOnRankZero(rod, place.equals("action"))))
                      .build();
              IntegratorOptions.Builder options =
                  Rod.options(
                      place.equals("factory")
                          ? Preconditioner.custom(
                              () -> {
                                faultOnRankZero(rod, true);
                                return (matrix, v) -> {};
                              })
                          : Preconditioner.band(1, 1)
                              .withCommunication(
                                  at -> faultOnRankZero(rod, place.equals("communication"))));
              if (place.equals("listener") && rod.space.rank() == 0) {
                options.stepListener(
                    step -> {
                      throw fault;
                    });
              }
              backend.gradient(
                  problem,
                  options.build(),
                  Objective.integral(
                      0.03,
                      (t, u, p) -> 0,
                      (t, u, p, byU, byP) -> faultOnRankZero(rod, t > 0.0295)));
            });
    assertThat(failures.get(0)).isSameAs(fault);
    assertReason(failures.subList(1, Rod.RANKS), Reason.OTHER_PROCESS_FAILED);
  }

  /** A rank with no unknowns has nothing of its own to tell it that a step went wrong. */
  @ParameterizedTest
  @MethodSource("kinds")
  void exceptionAtAnyCallEndsAllRanksAlike(Backend backend, String kind) {
    for (int due = 1; due < 400; due += 7) {
      int call = due;
      List<Throwable> failures =
          failures(
              backend,
              rod -> {
                int[] calls = {0};
                OdeFunction rate =
                    (t, u, p, out) -> {
                      rod.rate(u, p, out);
                      faultOnRankZero(rod, ++calls[0] == call);
                    };
                InitialValueProblem problem =
                    kind.equals("ODE")
                        ? rod.ode().function(rate).build()
                        : rod.dae()
                            .function(
                                (t, u, up, p, out) -> {
                                  rate.evaluate(t, u, p, out);
                                  Arrays.setAll(out, i -> up[i] - out[i]);
                                })
                            .build();
                backend.solve(
                    problem, Rod.options().sensitivities(Sensitivities.parameters(0)).build(), 1);
              });
      assertThat(failures.get(0)).isSameAs(fault);
      assertReason(failures.subList(1, Rod.RANKS), Reason.OTHER_PROCESS_FAILED);
    }
  }

  static Stream<Arguments> kinds() {
    return DistributedSolveTest.kinds();
  }

  static Stream<Arguments> endings() {
    return Backends.crossedWith(
        List.of(
            Reason.NON_FINITE_VALUE,
            Reason.CALLBACK_REFUSED,
            Reason.INTERRUPTED,
            Reason.CANCELLED));
  }

  @ParameterizedTest
  @MethodSource("endings")
  void reasonOfOneRankIsThatOfAll(Backend backend, Reason reason) {
    Consumer<Rod> solve =
        rod -> {
          OdeFunction function =
              (t, u, p, out) -> {
                rod.rate(u, p, out);
                if (t > 0.05 && rod.space.rank() == 2) {
                  switch (reason) {
                    case NON_FINITE_VALUE -> out[0] = Double.NaN;
                    case CALLBACK_REFUSED -> throw new RecoverableException("no");
                    case INTERRUPTED -> Thread.currentThread().interrupt();
                    default -> {}
                  }
                }
              };
          backend.solve(
              rod.ode().function(function).build(),
              Rod.options()
                  .sensitivities(Sensitivities.parameters(0))
                  .stepListener(step -> step.endTime() < 0.1 || rod.space.rank() != 1)
                  .build(),
              1);
        };
    assertReason(failures(backend, solve), reason);
  }

  @OnEachBackend
  void badInputOnOneRank(Backend backend) {
    List<Throwable> failures =
        failures(
            backend,
            rod ->
                backend.solve(
                    rod.ode().build(),
                    Rod.options()
                        .tolerances(1e-6, new double[rod.space.rank() == 0 ? 3 : 1])
                        .build(),
                    1));
    assertThat(failures.get(0)).hasMessageContaining("must have length 8");
    assertReason(failures.subList(1, Rod.RANKS), Reason.OTHER_PROCESS_FAILED);
  }

  static Stream<Arguments> disagreements() {
    return Backends.crossedWith(
        List.of("times", "relative tolerance", "quadratures", "condition", "adjointFunction"));
  }

  @ParameterizedTest
  @MethodSource("disagreements")
  void ranksThatDisagreeAreRefused(Backend backend, String what) {
    Consumer<Rod> solve =
        rod -> {
          boolean odd = rod.space.rank() == 1;
          Predicate<String> differs = name -> odd && what.equals(name);
          OdeProblem.Builder problem =
              rod.ode().event(Event.when((t, u, p) -> differs.test("condition") ? 1 : 2));
          if (differs.test("quadratures")) {
            problem.quadratures(1, (t, u, p, q) -> {});
          }
          if (differs.test("adjointFunction")) {
            problem.function((t, u, p, out) -> rod.rate(u, p, out));
          }
          backend.gradient(
              problem.build(),
              Rod.options()
                  .tolerances(differs.test("relative tolerance") ? 1e-3 : 1e-4, 1e-9)
                  .build(),
              Objective.terminal(differs.test("times") ? 1 : 2, (t, u, p) -> 0));
        };
    assertThat(failures(backend, solve))
        .allSatisfy(
            failure ->
                assertThat(failure)
                    .isInstanceOf(IllegalArgumentException.class)
                    .hasMessageContaining(what));
  }

  @OnEachBackend
  void singularBlockOnOneRank(Backend backend) {
    Consumer<Rod> solve =
        rod ->
            backend.solve(
                NonlinearProblem.builder((u, p, f) -> Arrays.setAll(f, i -> u[i] - 1))
                    .initialGuess(new double[rod.size])
                    .vectorSpace(rod.space)
                    .build(),
                NonlinearOptions.builder()
                    .linearSolver(
                        LinearSolver.gmres()
                            .withRightPreconditioner(
                                Preconditioner.band(0, 0)
                                    .withLocalFunction(
                                        (u, p, f) -> Arrays.setAll(f, i -> rod.first * u[i]))))
                    .build());
    assertReason(failures(backend, solve), Reason.SINGULAR_JACOBIAN);
  }
}
