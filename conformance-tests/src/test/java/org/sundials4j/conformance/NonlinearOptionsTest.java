package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.conformance.Odes.failure;
import static org.sundials4j.conformance.Roots.DEFAULTS;
import static org.sundials4j.conformance.Roots.by;
import static org.sundials4j.conformance.Roots.chain;
import static org.sundials4j.conformance.Roots.chainRoot;
import static org.sundials4j.conformance.Roots.linearSolvers;
import static org.sundials4j.conformance.Roots.scalar;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Constraint;
import org.sundials4j.Counter;
import org.sundials4j.Differences;
import org.sundials4j.ForcingTerm;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;

/** Each setting does what it says, on systems whose roots are known in closed form. */
class NonlinearOptionsTest {
  private static final int N = 30;
  private static final double[] ROOT = chainRoot(N, 0.5, 0.25);

  /** The solution of x = cos x (OEIS A003957). */
  private static final double DOTTIE = 0.7390851332151607;

  static Stream<Arguments> solversAndSteps() {
    return Backends.crossedWith(
        linearSolvers(), List.of(NonlinearStrategy.lineSearch(), NonlinearStrategy.fullSteps()));
  }

  static Statistics solveChain(Backend backend, NonlinearOptions.Builder options) {
    NonlinearSolution root = backend.solve(chain(N), options.build());
    assertThat(root.state()).containsExactly(ROOT, within(1e-10));
    return root.statistics();
  }

  @ParameterizedTest
  @MethodSource("solversAndSteps")
  void everyLinearSolver(Backend backend, LinearSolver solver, NonlinearStrategy strategy) {
    Statistics work =
        solveChain(backend, NonlinearOptions.builder().linearSolver(solver).strategy(strategy));
    assertThat(work.count(Counter.NONLINEAR_ITERATIONS))
        .isBetween(3L, solver.kind() == LinearSolver.Kind.DIAGONAL ? 40L : 12L);
    assertThat(work.count(Counter.LINEAR_ITERATIONS) > 0).isEqualTo(solver instanceof KrylovSolver);
    assertThat(work.workspaceBytes()).isGreaterThan(8 * N);
  }

  @OnEachBackend
  void modifiedNewtonReusesItsJacobian(Backend backend) {
    Statistics exact = solveChain(backend, NonlinearOptions.builder());
    Statistics modified = solveChain(backend, NonlinearOptions.builder().iterationsPerSetUp(10));
    assertThat(exact.count(Counter.JACOBIAN_EVALUATIONS))
        .isEqualTo(exact.count(Counter.NONLINEAR_ITERATIONS));
    assertThat(modified.count(Counter.JACOBIAN_EVALUATIONS))
        .isLessThan(exact.count(Counter.JACOBIAN_EVALUATIONS));
  }

  @OnEachBackend
  void forcingTermsSetThePace(Backend backend) {
    ToDoubleFunction<ForcingTerm> iterations =
        term ->
            (double)
                solveChain(
                        backend,
                        NonlinearOptions.builder()
                            .linearSolver(LinearSolver.gmres().withDimension(N))
                            .forcingTerm(term))
                    .count(Counter.NONLINEAR_ITERATIONS);
    double loose = iterations.applyAsDouble(ForcingTerm.constant(0.5));
    assertThat(iterations.applyAsDouble(ForcingTerm.constant(1e-6))).isLessThan(loose / 2);
    assertThat(iterations.applyAsDouble(ForcingTerm.modelAgreement())).isLessThan(loose);
    assertThat(iterations.applyAsDouble(ForcingTerm.residualReduction()))
        .isLessThan(iterations.applyAsDouble(ForcingTerm.residualReduction(1, 1.01)));
  }

  @OnEachBackend
  void linearToleranceHasAFloorUnlessRemoved(Backend backend) {
    NonlinearOptions.Builder options =
        NonlinearOptions.builder()
            .linearSolver(LinearSolver.gmres().withDimension(N))
            .forcingTerm(ForcingTerm.constant(1e-8))
            .residualTolerance(1e-2);
    long floored =
        backend.solve(chain(N), options.build()).statistics().count(Counter.LINEAR_ITERATIONS);
    assertThat(
            backend
                .solve(chain(N), options.linearToleranceFloor(false).build())
                .statistics()
                .count(Counter.LINEAR_ITERATIONS))
        .isGreaterThan(floored);
  }

  @OnEachBackend
  void initialSetUpCanBeSkipped(Backend backend) {
    NonlinearOptions.Builder options =
        NonlinearOptions.builder().linearSolver(LinearSolver.custom(Roots::chainSolver));
    assertThat(solveChain(backend, options).count(Counter.LINEAR_SETUPS)).isPositive();
    assertThat(solveChain(backend, options.initialSetUp(false)).count(Counter.LINEAR_SETUPS))
        .isZero();
  }

  @OnEachBackend
  void lineSearchTamesTheArcTangent(Backend backend) {
    NonlinearSolution root = backend.solve(scalar(Math::atan, 10), DEFAULTS);
    assertThat(root.state()[0]).isCloseTo(0, within(1e-10));
    assertThat(root.statistics().count(Counter.BACKTRACKS)).isPositive();
    assertThatThrownBy(
            () -> backend.solve(scalar(Math::atan, 10), by(NonlinearStrategy.fullSteps())))
        .isInstanceOf(SolverException.class);
  }

  /** F is flat up to a cliff, so that the first step to fall enough is needlessly short. */
  @OnEachBackend
  void betaConditionLengthensAShortStep(Backend backend) {
    NonlinearOptions once = NonlinearOptions.builder().maxIterations(1).build();
    NonlinearProblem walled = scalar(x -> x < 0.9 ? x - 1 : 1e6, 0);
    // φ = (1 − λ)² is above 1 − 1.8 λ from λ = 0.2 on, and backtracking first lands on 0.1.
    SolverException stopped =
        failure(SolverException.Reason.TOO_MANY_ITERATIONS, () -> backend.solve(walled, once));
    assertThat(stopped.bestPoint().orElseThrow().state()[0]).isBetween(0.2, 0.9);
    SolverException unmet =
        failure(
            SolverException.Reason.TOO_MANY_ITERATIONS,
            () -> backend.solve(scalar(x -> x < 0.15 ? x - 1 : 1e6, 0), once));
    assertThat(unmet.statistics().count(Counter.BETA_CONDITION_FAILURES)).isOne();
  }

  @OnEachBackend
  void maxStepLimitsEachStepButNotTheDistance(Backend backend) {
    NonlinearSolution root =
        backend.solve(scalar(x -> x - 100, 0), NonlinearOptions.builder().maxStep(8).build());
    assertThat(root.state()[0]).isCloseTo(100, within(1e-10));
    assertThat(root.statistics().count(Counter.NONLINEAR_ITERATIONS)).isBetween(13L, 14L);
  }

  @OnEachBackend
  void reportsTheLastStepAndResidual(Backend backend) {
    NonlinearOptions options =
        NonlinearOptions.builder()
            .residualTolerance(0.1)
            .typicalState(2)
            .typicalResidual(5)
            .build();
    NonlinearSolution root = backend.solve(scalar(x -> x * x - 2, 1), options);
    assertThat(root.state()[0]).isCloseTo(1.5, within(1e-7));
    assertThat(root.residual()[0]).isCloseTo(0.25, within(1e-6));
    assertThat(root.residualNorm()).isCloseTo(0.05, within(1e-6));
    assertThat(root.lastStepLength()).isCloseTo(0.25, within(1e-6));
  }

  @OnEachBackend
  void scalingSolvesWhatRoundingForbidsWithout(Backend backend) {
    NonlinearProblem problem =
        NonlinearProblem.builder(
                (u, p, f) -> {
                  f[0] = 1e15 * (u[0] * u[0] - 2);
                  f[1] = u[1] * u[1] - 2e-30;
                })
            .initialGuess(1, 1e-15)
            .build();
    failure(SolverException.Reason.STALLED, () -> backend.solve(problem, DEFAULTS));
    for (LinearSolver solver :
        List.of(
            LinearSolver.dense(),
            LinearSolver.gmres().withRightPreconditioner(Preconditioner.band(0, 0)))) {
      double[] root =
          backend
              .solve(
                  problem,
                  NonlinearOptions.builder()
                      .linearSolver(solver)
                      .typicalState(1, 1e-15)
                      .typicalResidual(1e15, 1e-30)
                      .build())
              .state();
      assertThat(new double[] {root[0], root[1] * 1e15})
          .containsExactly(new double[] {Math.sqrt(2), Math.sqrt(2)}, within(1e-10));
    }
  }

  @OnEachBackend
  void functionPrecisionWidensTheDifferences(Backend backend) {
    NonlinearProblem rounded = scalar(x -> Math.rint(1e6 * (x * x - 2)) / 1e6, 1);
    failure(SolverException.Reason.SINGULAR_JACOBIAN, () -> backend.solve(rounded, DEFAULTS));
    assertThat(
            backend.solve(rounded, NonlinearOptions.builder().functionPrecision(1e-6).build())
                .state()[0])
        .isCloseTo(Math.sqrt(2), within(1e-6));
  }

  @OnEachBackend
  void stepToleranceEndsTheSearchWithoutMakingARoot(Backend backend) {
    failure(
        SolverException.Reason.STALLED,
        () ->
            backend.solve(
                scalar(x -> x * x - 2, 1), NonlinearOptions.builder().stepTolerance(0.1).build()));
  }

  @OnEachBackend
  void constraintsHoldAtEveryIterate(Backend backend) {
    for (Constraint bound :
        List.of(
            Constraint.POSITIVE,
            Constraint.NON_NEGATIVE,
            Constraint.NEGATIVE,
            Constraint.NON_POSITIVE)) {
      double side = bound.allows(1) ? 1 : -1;
      NonlinearProblem problem =
          scalar(
                  x -> {
                    assertThat(bound.allows(x)).isTrue();
                    return Math.log(side * x);
                  },
                  side * 10)
              .toBuilder()
              .constraints(bound)
              .build();
      for (NonlinearStrategy strategy :
          List.of(NonlinearStrategy.lineSearch(), NonlinearStrategy.fullSteps())) {
        assertThat(backend.solve(problem, by(strategy)).state()[0]).isCloseTo(side, within(1e-10));
      }
    }
  }

  @OnEachBackend
  void andersonAcceleratesTheFixedPointIteration(Backend backend) {
    NonlinearProblem problem = scalar(x -> x - Math.cos(x), 0);
    NonlinearSolution plain = backend.solve(problem, by(NonlinearStrategy.fixedPoint()));
    NonlinearSolution fast =
        backend.solve(problem, by(NonlinearStrategy.fixedPoint().withAnderson(3)));
    assertThat(plain.state()[0]).isCloseTo(DOTTIE, within(1e-10));
    assertThat(fast.state()[0]).isCloseTo(DOTTIE, within(1e-10));
    // The error shrinks by sin(DOTTIE) = 0.674 at each plain iteration.
    assertThat(plain.statistics().count(Counter.NONLINEAR_ITERATIONS)).isBetween(58L, 63L);
    assertThat(fast.statistics().count(Counter.NONLINEAR_ITERATIONS)).isLessThan(10);
  }

  @OnEachBackend
  void dampingMakesADivergentMapContract(Backend backend) {
    NonlinearStrategy plain = NonlinearStrategy.fixedPoint();
    assertThatThrownBy(() -> backend.solve(chain(N), by(plain)))
        .isInstanceOf(SolverException.class);
    long damped =
        solveChain(backend, NonlinearOptions.builder().strategy(plain.withDamping(0.05)))
            .count(Counter.NONLINEAR_ITERATIONS);
    assertThat(
            solveChain(
                    backend,
                    NonlinearOptions.builder().strategy(plain.withDamping(0.05).withAnderson(4)))
                .count(Counter.NONLINEAR_ITERATIONS))
        .isLessThan(damped / 2);
  }

  @OnEachBackend
  void picardIteratesWithTheLinearPart(Backend backend) {
    NonlinearStrategy stored =
        NonlinearStrategy.picard((u, p, l) -> IntStream.range(0, N).forEach(i -> l.set(i, i, 6)));
    NonlinearStrategy free =
        NonlinearStrategy.matrixFreePicard((u, p, v, out) -> Arrays.setAll(out, i -> 6 * v[i]));
    for (NonlinearStrategy picard : List.of(stored, free)) {
      Statistics plain = solveChain(backend, NonlinearOptions.builder().strategy(picard));
      Statistics fast =
          solveChain(backend, NonlinearOptions.builder().strategy(picard.withAnderson(5)));
      assertThat(fast.functionCalls()).isLessThan(plain.functionCalls());
      assertThat(plain.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isZero();
    }
    assertThat(
            solveChain(
                    backend, NonlinearOptions.builder().strategy(stored).iterationsPerSetUp(1000))
                .count(Counter.JACOBIAN_EVALUATIONS))
        .isOne();
  }

  @Test
  void whatKinsolCannotDoGoesToJava() {
    Map<String, NonlinearOptions.Builder> cases =
        Map.of(
            "dogleg", NonlinearOptions.builder().strategy(NonlinearStrategy.trustRegion()),
            "maxStep", NonlinearOptions.builder().maxStep(0.5));
    cases.forEach(
        (name, options) -> {
          assertThatThrownBy(() -> solveChain(Sundials.backend("native"), options))
              .isInstanceOf(UnsupportedOperationException.class)
              .hasMessageContaining(name);
          solveChain(Sundials.backend("auto"), options);
        });
  }

  @OnEachBackend
  void noSettingIsIgnored(Backend backend) {
    Supplier<NonlinearOptions.Builder> newton = NonlinearOptions::builder;
    Supplier<NonlinearOptions.Builder> fixed =
        () -> newton.get().strategy(NonlinearStrategy.fixedPoint());
    Map.ofEntries(
            Map.entry("forcingTerm", newton.get().forcingTerm(ForcingTerm.constant())),
            Map.entry("linearToleranceFloor(false)", newton.get().linearToleranceFloor(false)),
            Map.entry("initialSetUp(false)", newton.get().initialSetUp(false)),
            Map.entry(
                "iterationsPerSetUp",
                newton.get().linearSolver(LinearSolver.gmres()).iterationsPerSetUp(2)),
            Map.entry(
                "left preconditioner",
                newton
                    .get()
                    .linearSolver(
                        LinearSolver.gmres().withLeftPreconditioner(Preconditioner.band(1, 1)))),
            Map.entry(
                "toleranceFactor",
                newton.get().linearSolver(LinearSolver.gmres().withToleranceFactor(0.1))),
            Map.entry(
                "trustRegion",
                newton
                    .get()
                    .strategy(NonlinearStrategy.trustRegion())
                    .linearSolver(LinearSolver.gmres())),
            Map.entry("typicalState", newton.get().typicalState(1, 2)),
            Map.entry(
                "initial values", newton.get().sensitivities(Sensitivities.allInitialValues())),
            Map.entry(
                "error control",
                newton.get().sensitivities(Sensitivities.allParameters().withoutErrorControl())),
            Map.entry(
                "differences",
                newton
                    .get()
                    .sensitivities(Sensitivities.none().withDifferences(Differences.central()))),
            Map.entry("maxStep", fixed.get().maxStep(2)),
            Map.entry("stepTolerance", fixed.get().stepTolerance(1e-3)),
            Map.entry("linearSolver", fixed.get().linearSolver(LinearSolver.dense())))
        .forEach(
            (setting, options) ->
                assertThatIllegalArgumentException()
                    .as(setting)
                    .isThrownBy(() -> backend.solve(chain(N), options.build()))
                    .withMessageContaining(setting));
  }
}
