package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Constraint;
import org.sundials4j.Counter;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Statistics;
import org.sundials4j.StepReport;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Each option on the method and its steps changes something. */
class StepOptionsTest {
  private static List<StepReport> steps(
      Backend backend, OdeProblem problem, IntegratorOptions.Builder options, double end) {
    List<StepReport> steps = new ArrayList<>();
    backend.solve(problem, options.stepListener(steps::add).build(), end);
    return steps;
  }

  static Stream<Arguments> orders() {
    return Backends.crossedWith(List.of(Method.bdf(), Method.adams()), List.of(1, 2, 3, 4, 5));
  }

  /** Under local error control at order q, the steps grow as tolerance^(−1/(q+1)). */
  @ParameterizedTest
  @MethodSource("orders")
  void observedOrderIsTheOneAskedFor(Backend backend, Method method, int order) {
    DoubleUnaryOperator logSteps =
        tolerance ->
            Math.log(
                (double)
                    backend
                        .solve(
                            Odes.circle().build(),
                            IntegratorOptions.builder()
                                .method(method.withMaxOrder(order))
                                .tolerances(0, tolerance)
                                .maxSteps(1_000_000)
                                .build(),
                            30)
                        .statistics()
                        .steps());
    // A step is kept until it can grow 1.5-fold, so the count is a staircase in the tolerance with
    // treads of 1.5^(q+1). Both ends of the fit are averages over a tread.
    DoubleUnaryOperator around =
        tolerance ->
            IntStream.range(-6, 6)
                .mapToDouble(k -> Math.pow(1.5, (order + 1) * k / 12.0))
                .map(factor -> logSteps.applyAsDouble(factor * tolerance))
                .average()
                .orElseThrow();
    double loose = order == 1 ? 1e-4 : 1e-5;
    double tight = loose / Math.pow(10, 2 + order);
    assertThat(
            Math.log(loose / tight) / (around.applyAsDouble(tight) - around.applyAsDouble(loose))
                - 1)
        .isCloseTo(order, within(0.15 * (order + 1)));
  }

  /** y = 1 − exp(−1e8 (t − t0)) settles within one spacing of doubles; z is an arctangent. */
  @OnEachBackend
  void runTowardsZeroResolvesBothItsStartAndItsEnd(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = 1e8 * (1 - y[0]);
                  ydot[1] = 1 / (1e-12 + t * t);
                })
            .initialTime(-1e11)
            .initialState(0, 1e-11)
            .build();
    double[] y = backend.solve(problem, Odes.tight().stopTime(0).build(), 0).state(0);
    assertThat(y[0]).isCloseTo(1, within(1e-8));
    assertThat(y[1]).isCloseTo(1e6 * Math.PI / 2, within(1.0));
  }

  @OnEachBackend
  void everyOrderIsReached(Backend backend) {
    assertThat(
            steps(backend, Odes.circle().build(), Odes.tight(), 5).stream()
                .map(StepReport::order)
                .distinct())
        .containsExactly(1, 2, 3, 4, 5);
    IntegratorOptions.Builder adams =
        IntegratorOptions.builder().tolerances(0, 1e-13).method(Method.adams());
    assertThat(
            steps(backend, Odes.integralOf(Math::cos).build(), adams, 100).stream()
                .mapToInt(StepReport::order)
                .max())
        .hasValue(12);
  }

  @OnEachBackend
  void stepSizesKeepTheirLimits(Backend backend) {
    OdeProblem decay = Odes.decay().build();
    assertThat(steps(backend, decay, IntegratorOptions.builder().maxStep(0.01), -1))
        .allMatch(step -> step.size() >= -0.01 * (1 + 1e-12));
    assertThat(
            steps(backend, decay, IntegratorOptions.builder().initialStep(1e-7), 1).get(0).size())
        .isEqualTo(1e-7);
    assertThat(steps(backend, decay, IntegratorOptions.builder().minStep(9e-4), 1).get(0).size())
        .isEqualTo(9e-4);
    assertThat(
            Odes.failure(
                Reason.STEP_TOO_SMALL,
                () -> steps(backend, decay, IntegratorOptions.builder().minStep(0.1), 1)))
        .hasMessageContaining("minStep");
  }

  @OnEachBackend
  void maxStepsHoldsBetweenOutputs(Backend backend) {
    IntegratorOptions options = IntegratorOptions.builder().maxSteps(60).build();
    Odes.failure(Reason.TOO_MANY_STEPS, () -> backend.solve(Odes.circle().build(), options, 10));
    assertThat(
            (double)
                backend
                    .solve(Odes.circle().build(), options, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)
                    .statistics()
                    .steps())
        .isGreaterThan(60);
  }

  @OnEachBackend
  void limitsOnFailuresEndAHardStep(Backend backend) {
    OdeProblem problem = Odes.decay().parameters(50).build();
    Supplier<IntegratorOptions.Builder> bold =
        () -> IntegratorOptions.builder().method(Method.adams()).initialStep(1);
    assertThat(backend.solve(problem, bold.get().build(), 1).state(0)[0])
        .isCloseTo(0, within(1e-7));
    Odes.failure(
        Reason.NO_CONVERGENCE,
        () -> backend.solve(problem, bold.get().maxConvergenceFailures(2).build(), 1));
    Odes.failure(
        Reason.STEP_TOO_SMALL,
        () ->
            backend.solve(
                problem, bold.get().method(Method.bdf()).maxErrorTestFailures(2).build(), 1));
  }

  @OnEachBackend
  void correctorSettingsChangeItsIterations(Backend backend) {
    Function<IntegratorOptions.Builder, Statistics> work =
        options -> backend.solve(RobertsonKinetics.problem(), options.build(), 1e4).statistics();
    Statistics usual = work.apply(IntegratorOptions.builder());
    Statistics strict = work.apply(IntegratorOptions.builder().convergenceCoefficient(1e-4));
    assertThat(usual.count(Counter.NONLINEAR_ITERATIONS)).isLessThan(2 * usual.steps());
    assertThat(strict.count(Counter.NONLINEAR_ITERATIONS)).isGreaterThan(2 * strict.steps());
    assertThat(
            work.apply(
                    IntegratorOptions.builder()
                        .convergenceCoefficient(1e-4)
                        .maxNonlinearIterations(12))
                .count(Counter.JACOBIAN_EVALUATIONS))
        .isLessThan(strict.count(Counter.JACOBIAN_EVALUATIONS));
  }

  @OnEachBackend
  void eachComponentHasItsOwnAbsoluteTolerance(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[1] = 1e-9 * Math.cos(t))
            .initialState(1, 0)
            .build();
    Function<double[], Double> error =
        absolute ->
            Math.abs(
                1e9
                        * backend.solve(
                                problem,
                                IntegratorOptions.builder().tolerances(1e-6, absolute).build(),
                                20)
                            .state(0)[1]
                    - Math.sin(20));
    assertThat(error.apply(new double[] {1e-6, 1e-16})).isLessThan(1e-4);
    assertThat(error.apply(new double[] {1e-16, 1e-6})).isGreaterThan(1e-2);
  }

  @OnEachBackend
  void listenerSeesEveryStepAndMayCancel(Backend backend) {
    List<StepReport> steps = steps(backend, Odes.decay().build(), IntegratorOptions.builder(), 1);
    assertThat(steps)
        .hasSize((int) backend.solve(Odes.decay().build(), Odes.DEFAULTS, 1).statistics().steps())
        .allSatisfy(
            step ->
                assertThat(step.end().state()[0])
                    .isCloseTo(Math.exp(-step.endTime()), within(1e-5)));
    IntegratorOptions impatient =
        IntegratorOptions.builder().stepListener(step -> step.endTime() < 0.5).build();
    assertThat(
            Odes.failure(
                    Reason.CANCELLED, () -> backend.solve(Odes.decay().build(), impatient, 0.1, 1))
                .partialResult()
                .size())
        .isOne();
  }

  /** The C library's detector misses the most weakly damped mode, so that is asked of Java only. */
  @ParameterizedTest
  @CsvSource({"native, 100", "native, 50", "java, 100", "java, 50", "java, 10"})
  void stabilityLimitDetectionCutsTheSteps(String name, double damping) {
    Backend backend = Sundials.backend(name);
    // A slow solution, sin t, beside a mode with the eigenvalues −damping ± 1000 i that dies out.
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = -damping * y[0] + 1000 * y[1];
                  ydot[1] = -1000 * y[0] - damping * y[1];
                  ydot[2] = Math.cos(t);
                })
            .initialState(1, 0, 0)
            .build();
    Function<Method, Trajectory> solve =
        method ->
            backend.solve(
                problem,
                IntegratorOptions.builder().tolerances(1e-4, 1e-4).method(method).build(),
                30);
    Statistics without = solve.apply(Method.bdf()).statistics();
    Trajectory with = solve.apply(Method.bdf().withStabilityLimitDetection());
    assertThat(with.statistics().steps()).isLessThan(without.steps() / 10);
    assertThat(with.statistics().count(Counter.STABILITY_ORDER_REDUCTIONS)).isPositive();
    assertThat(with.state(0)).containsExactly(new double[] {0, 0, Math.sin(30)}, within(1e-2));
  }

  @OnEachBackend
  void stabilityLimitDetectionLeavesAResolvedOscillationAlone(Backend backend) {
    ToDoubleFunction<Method> steps =
        method ->
            (double)
                backend
                    .solve(
                        Odes.circle().build(),
                        IntegratorOptions.builder().method(method).build(),
                        100)
                    .statistics()
                    .steps();
    assertThat(steps.applyAsDouble(Method.bdf().withStabilityLimitDetection()))
        .isLessThan(1.5 * steps.applyAsDouble(Method.bdf()));
  }

  @OnEachBackend
  void constraintsKeepRobertsonPhysicalAtLooseTolerances(Backend backend) {
    double[] times =
        IntStream.rangeClosed(0, 120).mapToDouble(k -> Math.pow(10, k / 10.0)).toArray();
    IntegratorOptions loose = IntegratorOptions.builder().tolerances(1e-3, 1e-6).build();
    Trajectory run =
        backend.solve(
            RobertsonKinetics.problem().toBuilder().constraints(Constraint.NON_NEGATIVE).build(),
            loose,
            times);
    for (int k = 0; k < run.size(); k++) {
      assertThat(DoubleStream.of(run.state(k)).min().orElseThrow()).isNotNegative();
    }
    assertThat(run.state(120)[2]).isCloseTo(1, within(1e-3));
  }

  @OnEachBackend
  void everyKindOfConstraintHoldsWhereTheSolutionWouldOvershoot(Backend backend) {
    OdeProblem free =
        OdeProblem.builder((t, y, p, ydot) -> Arrays.setAll(ydot, i -> -y[i]))
            .initialState(1, 1, -1, -1)
            .build();
    List<Constraint> kinds =
        List.of(
            Constraint.NON_NEGATIVE,
            Constraint.POSITIVE,
            Constraint.NON_POSITIVE,
            Constraint.NEGATIVE);
    Predicate<StepReport> keeps =
        step -> IntStream.range(0, 4).allMatch(i -> kinds.get(i).allows(step.end().state()[i]));
    assertThat(steps(backend, free, IntegratorOptions.builder(), 100)).anyMatch(keeps.negate());
    assertThat(
            steps(
                backend,
                free.toBuilder().constraints(kinds.toArray(Constraint[]::new)).build(),
                IntegratorOptions.builder(),
                100))
        .allMatch(keeps)
        .hasSizeLessThan(1000);
  }

  @OnEachBackend
  void solutionThatReallyCrossesAConstraintFails(Backend backend) {
    OdeProblem draining =
        Odes.integralOf(t -> -1).initialState(1).constraints(Constraint.NON_NEGATIVE).build();
    assertThat(
            Odes.failure(
                    Reason.CONSTRAINT_VIOLATED, () -> backend.solve(draining, Odes.DEFAULTS, 2))
                .time())
        .isCloseTo(1, within(1e-3));
  }
}
