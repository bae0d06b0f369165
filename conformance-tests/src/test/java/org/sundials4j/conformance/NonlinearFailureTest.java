package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.conformance.Odes.failure;
import static org.sundials4j.conformance.Roots.DEFAULTS;
import static org.sundials4j.conformance.Roots.SENSITIVE;
import static org.sundials4j.conformance.Roots.by;
import static org.sundials4j.conformance.Roots.chain;
import static org.sundials4j.conformance.Roots.chainRoot;
import static org.sundials4j.conformance.Roots.linearSolvers;
import static org.sundials4j.conformance.Roots.scalar;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Constraint;
import org.sundials4j.Counter;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.RecoverableException;
import org.sundials4j.RootFunctional;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Sundials;

/**
 * A result is a root or the call throws, and the behaviour that all solvers share holds here too.
 */
class NonlinearFailureTest {
  static Stream<Arguments> strategies() {
    return Stream.concat(
        Backends.crossedWith(
            List.of(
                NonlinearStrategy.lineSearch(),
                NonlinearStrategy.fullSteps(),
                NonlinearStrategy.fixedPoint(),
                NonlinearStrategy.picard((u, p, l) -> l.set(0, 0, 1)).withAnderson(1))),
        Stream.of(Arguments.of(Sundials.backend("java"), NonlinearStrategy.trustRegion())));
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void reachesADistantRoot(Backend backend, NonlinearStrategy strategy) {
    assertThat(backend.solve(scalar(x -> x - 100, 0), by(strategy)).state()[0])
        .isCloseTo(100, within(1e-10));
    assertThat(backend.solve(scalar(x -> x - 1e7, 0), by(strategy)).state()[0])
        .isCloseTo(1e7, within(1e-8));
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void notANumberIsNoRoot(Backend backend, NonlinearStrategy strategy) {
    assertThat(
            failure(
                Reason.NON_FINITE_VALUE,
                () -> backend.solve(scalar(x -> Double.NaN, 0), by(strategy))))
        .hasMessageContaining("F gave NaN in component 0");
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void aRootBeyondTheDomainIsBlamedOnTheCallback(Backend backend, NonlinearStrategy strategy) {
    failure(
        Reason.NON_FINITE_VALUE,
        () -> backend.solve(scalar(x -> x < 1 ? x - 2 : Double.NaN, 0), by(strategy)));
    RecoverableException refusal = new RecoverableException("too far");
    DoubleUnaryOperator refusing =
        x -> {
          if (x >= 1) {
            throw refusal;
          }
          return x - 2;
        };
    assertThat(
            failure(
                Reason.CALLBACK_REFUSED, () -> backend.solve(scalar(refusing, 0), by(strategy))))
        .cause()
        .isSameAs(refusal);
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void anExceptionComesOutAsItselfFromAnyCall(Backend backend, NonlinearStrategy strategy) {
    NonlinearOptions options = SENSITIVE.toBuilder().strategy(strategy).build();
    NonlinearProblem problem = scalar(x -> x - Math.cos(x), 0).toBuilder().parameters(1).build();
    long calls = backend.solve(problem, options).statistics().functionCalls();
    for (long failing = 1; failing <= calls; failing++) {
      Error thrown = new AssertionError("from F");
      AtomicLong left = new AtomicLong(failing);
      NonlinearFunction function =
          (u, p, f) -> {
            if (left.decrementAndGet() == 0) {
              throw thrown;
            }
            problem.function().evaluate(u, p, f);
          };
      assertThatThrownBy(
              () -> backend.solve(problem.toBuilder().function(function).build(), options))
          .isSameAs(thrown);
      assertThat(left).hasValue(0);
    }
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void anInterruptEndsTheSolve(Backend backend, NonlinearStrategy strategy) {
    DoubleUnaryOperator interrupting =
        x -> {
          if (x > 0.5) {
            Thread.currentThread().interrupt();
          }
          return x - Math.cos(x);
        };
    try {
      failure(Reason.INTERRUPTED, () -> backend.solve(scalar(interrupting, 0), by(strategy)));
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @OnEachBackend
  void backsAwayFromNotANumberAndFromOverflow(Backend backend) {
    assertThat(backend.solve(scalar(Math::log, 1e6), DEFAULTS).state()[0])
        .isCloseTo(1, within(1e-10));
    assertThat(backend.solve(scalar(x -> Math.exp(x) - 1, -15), DEFAULTS).state()[0])
        .isCloseTo(0, within(1e-10));
    assertThat(backend.solve(scalar(x -> 1e200 * (x - 1), 0), DEFAULTS).state()[0]).isEqualTo(1);
  }

  @OnEachBackend
  void aTinyResidualIsNotTakenForARoot(Backend backend) {
    assertThat(backend.solve(scalar(x -> 1e-14 * (x * x - 2), 1), DEFAULTS).state()[0])
        .isCloseTo(Math.sqrt(2), within(1e-5));
    for (double size : new double[] {1, 1e-8, 1e-14}) {
      SolverException failure =
          failure(
              Reason.LOCAL_MINIMUM,
              () -> backend.solve(scalar(x -> size * (x * x + 1), 3), DEFAULTS));
      assertThat(failure.bestPoint().orElseThrow().state()[0]).isCloseTo(0, within(1e-3));
    }
  }

  @OnEachBackend
  void aGuessThatIsARootIsKept(Backend backend) {
    assertThat(backend.solve(scalar(x -> x * x - 2, Math.sqrt(2)), DEFAULTS).state()[0])
        .isCloseTo(Math.sqrt(2), within(1e-15));
    assertThat(backend.solve(scalar(x -> x * x, 0), DEFAULTS).statistics().functionCalls()).isOne();
  }

  @OnEachBackend
  void eachFaultHasItsReason(Backend backend) {
    NonlinearProblem redundant =
        NonlinearProblem.builder((u, p, f) -> Arrays.fill(f, u[0] + u[1] - 1))
            .initialGuess(0, 0)
            .build();
    failure(Reason.SINGULAR_JACOBIAN, () -> backend.solve(redundant, DEFAULTS));
    NonlinearProblem uphill =
        scalar(x -> x - 1, 0).toBuilder().jacobian((u, p, j) -> j.set(0, 0, -1)).build();
    failure(Reason.STALLED, () -> backend.solve(uphill, DEFAULTS));
    NonlinearProblem outside =
        scalar(x -> x + 1, 1).toBuilder().constraints(Constraint.POSITIVE).build();
    failure(Reason.CONSTRAINT_VIOLATED, () -> backend.solve(outside, DEFAULTS));
    NonlinearProblem rotation =
        NonlinearProblem.builder(
                (u, p, f) -> {
                  f[0] = u[1] - 1;
                  f[1] = -u[0];
                })
            .initialGuess(0, 0)
            .build();
    failure(
        Reason.LINEAR_SOLVER_FAILED,
        () ->
            backend.solve(
                rotation,
                NonlinearOptions.builder()
                    .linearSolver(LinearSolver.gmres().withDimension(1))
                    .build()));
    NonlinearProblem badJacobian =
        uphill.toBuilder().jacobian((u, p, j) -> j.set(0, 0, Double.NaN)).build();
    assertThat(failure(Reason.NON_FINITE_VALUE, () -> backend.solve(badJacobian, DEFAULTS)))
        .hasMessageContaining("jacobian gave NaN");
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void theIterationLimitIsExact(Backend backend, NonlinearStrategy strategy) {
    NonlinearOptions options =
        NonlinearOptions.builder().strategy(strategy).maxIterations(2).build();
    SolverException failure =
        failure(
            Reason.TOO_MANY_ITERATIONS,
            () -> backend.solve(scalar(x -> x - Math.cos(x), 0), options));
    assertThat(failure.statistics().count(Counter.NONLINEAR_ITERATIONS)).isEqualTo(2);
    assertThat(failure.bestPoint().orElseThrow().residualNorm()).isLessThan(0.5);
    assertThat(failure).hasMessageContaining("maxIterations");
  }

  @OnEachBackend
  void divergenceEndsInOverflow(Backend backend) {
    for (int growth = 100; growth < 110; growth++) {
      double slope = growth;
      NonlinearProblem steep =
          NonlinearProblem.builder((u, p, f) -> Arrays.setAll(f, i -> slope * u[i] - 1))
              .initialGuess(new double[400])
              .build();
      failure(
          Reason.NON_FINITE_VALUE, () -> backend.solve(steep, by(NonlinearStrategy.fixedPoint())));
    }
  }

  /** Solves and fails in many ways. */
  static final class Program {
    private Program() {}

    public static void main(String[] args) {
      Backend backend = Sundials.backend("native");
      for (LinearSolver solver : linearSolvers()) {
        NonlinearOptions options = SENSITIVE.toBuilder().linearSolver(solver).build();
        backend.gradient(chain(9), options, RootFunctional.of((u, p) -> u[0]));
        failure(
            Reason.TOO_MANY_ITERATIONS,
            () -> backend.solve(chain(9), options.toBuilder().maxIterations(1).build()));
      }
      failure(Reason.LOCAL_MINIMUM, () -> backend.solve(scalar(x -> x * x + 1, 3), DEFAULTS));
    }
  }

  @Test
  void kinsolPrintsNothing() throws IOException, InterruptedException {
    assertThat(ChildJvm.run(Program.class, path -> path, List.of("-Xcheck:jni")))
        .isEqualTo(new ChildJvm(0, ""));
  }

  /** exp u has no root, and keeps every strategy busy for as long as it may. */
  @ParameterizedTest
  @MethodSource("strategies")
  void iteratingAllocatesNothing(Backend backend, NonlinearStrategy strategy) {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    IntToDoubleFunction bytes =
        iterations -> {
          NonlinearOptions options =
              NonlinearOptions.builder()
                  .strategy(strategy)
                  .residualTolerance(1e-300)
                  .maxIterations(iterations)
                  .build();
          long before = threads.getCurrentThreadAllocatedBytes();
          failure(Reason.TOO_MANY_ITERATIONS, () -> backend.solve(scalar(Math::exp, 0), options));
          return (double) (threads.getCurrentThreadAllocatedBytes() - before);
        };
    double few = IntStream.of(10, 10, 10).mapToDouble(bytes).min().orElseThrow();
    assertThat(IntStream.of(40, 40, 40).mapToDouble(bytes).min().orElseThrow() - few)
        .isLessThan(16 * 30);
  }

  @OnEachBackend
  void badInputIsNamed(Backend backend) {
    NonlinearProblem problem = scalar(x -> x - 1, 0);
    Map.<String, Runnable>of(
            "initialGuess must be set", () -> NonlinearProblem.builder(problem.function()).build(),
            "initialGuess[0] must be finite", () -> problem.withInitialGuess(Double.NaN),
            "constraints make it POSITIVE",
                () -> problem.toBuilder().constraints(Constraint.POSITIVE).build(),
            "parameters must have length 0", () -> problem.withParameters(1),
            "residualTolerance must be positive",
                () -> NonlinearOptions.builder().residualTolerance(0),
            "options must not be null", () -> backend.solve(problem, null),
            "functional must not be null", () -> backend.gradient(problem, DEFAULTS, null),
            "outside the 1 by 1",
                () ->
                    backend.solve(
                        problem.toBuilder().jacobian((u, p, j) -> j.set(0, 1, 1)).build(),
                        DEFAULTS),
            "was not computed", () -> backend.solve(problem, DEFAULTS).sensitivity(0))
        .forEach(
            (message, call) ->
                assertThatIllegalArgumentException()
                    .isThrownBy(call::run)
                    .withMessageContaining(message));
    NonlinearProblem writing =
        NonlinearProblem.builder((u, p, f) -> f[0] = u[0] - ++p[0])
            .initialGuess(0)
            .parameters(1)
            .build();
    assertThatIllegalStateException()
        .isThrownBy(() -> backend.solve(writing, DEFAULTS))
        .withMessageContaining("p[0]");
  }

  @OnEachBackend
  void solvesNestAndRunInParallel(Backend backend) {
    DoubleUnaryOperator squareRoot =
        a -> backend.solve(scalar(x -> x * x - a, 1), DEFAULTS).state()[0];
    assertThat(backend.solve(scalar(a -> squareRoot.applyAsDouble(a) - 3, 2), DEFAULTS).state()[0])
        .isCloseTo(9, within(1e-8));
    NonlinearProblem shared = chain(20);
    double[] alone = backend.solve(shared, SENSITIVE).sensitivity(1);
    assertThat(
            IntStream.range(0, 32)
                .parallel()
                .mapToObj(k -> backend.solve(shared, SENSITIVE).sensitivity(1)))
        .allSatisfy(each -> assertThat(each).isEqualTo(alone));
  }

  @OnEachBackend
  void problemsOptionsAndResultsSerialize(Backend backend)
      throws IOException, ClassNotFoundException {
    NonlinearSolution root =
        Transport.copy(backend.solve(Transport.copy(chain(5)), Transport.copy(SENSITIVE)));
    assertThat(root.sensitivity(0)).containsExactly(chainRoot(5, 1, 0), within(1e-9));
    SolverException failure =
        failure(Reason.LOCAL_MINIMUM, () -> backend.solve(scalar(x -> x * x + 1, 3), DEFAULTS));
    assertThat(Transport.copy(failure).bestPoint().orElseThrow().residualNorm())
        .isCloseTo(1, within(1e-6));
  }
}
