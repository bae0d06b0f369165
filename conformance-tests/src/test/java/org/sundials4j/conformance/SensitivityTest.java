package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.Derivatives;
import org.sundials4j.Differences;
import org.sundials4j.InitialStateFunction;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Statistics;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.ClosedForms;
import org.sundials4j.catalogue.EthaneKinetics;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Forward sensitivities. Expected values are closed forms unless the catalogue gives them. */
class SensitivityTest {
  private static IntegratorOptions with(Sensitivities request) {
    return IntegratorOptions.builder().sensitivities(request).build();
  }

  @OnEachBackend
  void areControlledEvenWhereTheStateNeedsNoControl(Backend backend) {
    OdeProblem atRest = Odes.decay().parameters(-1).initialState(0).build();
    assertThat(
            backend.solve(atRest, with(Sensitivities.allInitialValues()), 1)
                .initialStateSensitivity(0, 0)[0])
        .isCloseTo(Math.E, within(1e-4));
    assertThat(
            backend.solve(atRest.withInitialState(1e-30), with(Sensitivities.allInitialValues()), 1)
                .initialStateSensitivity(0, 0)[0])
        .isCloseTo(Math.E, within(1e-4));
    Trajectory uncontrolled =
        backend.solve(atRest, with(Sensitivities.allInitialValues().withoutErrorControl()), 1);
    assertThat(Math.abs(uncontrolled.initialStateSensitivity(0, 0)[0] - Math.E))
        .isGreaterThan(1e-3);
  }

  @OnEachBackend
  void chosenParametersKeepTheirIndices(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] + 2 * p[1] + 3 * p[2])
            .initialState(0)
            .parameters(1, 1, 1)
            .build();
    Trajectory run = backend.solve(problem, with(Sensitivities.parameters(2, 0)), 1);
    assertThat(run.sensitivity(0, 0)[0]).isCloseTo(1, within(1e-6));
    assertThat(run.sensitivity(0, 2)[0]).isCloseTo(3, within(1e-6));
    assertThat(run.point(0).normalizedSensitivity(2)[0]).isCloseTo(0.5, within(1e-6));
  }

  static Stream<Arguments> smallValues() {
    return Backends.crossedWith(List.of(0.0, 1e-300, 1e-20, 1e-12, -1e-6));
  }

  @ParameterizedTest
  @MethodSource("smallValues")
  void parameterMayBeZeroOrTiny(Backend backend, double source) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] - y[0])
            .initialState(1)
            .parameters(source)
            .build();
    assertThat(backend.solve(problem, with(Sensitivities.allParameters()), 1).sensitivity(0, 0)[0])
        .isCloseTo(1 - Math.exp(-1), within(1e-4));
  }

  private static IntegratorOptions differenced() {
    return with(Sensitivities.allParameters()).toBuilder()
        .derivatives(Derivatives.DIFFERENCES)
        .build();
  }

  @OnEachBackend
  void zeroParameterOfATinyScaleIsDifferencedRightly(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = Math.tanh(1e7 * p[0]) - y[0])
            .initialState(1)
            .parameters(0)
            .build();
    assertThat(backend.solve(problem, differenced(), 1).sensitivity(0, 0)[0])
        .isCloseTo(1e7 * (1 - Math.exp(-1)), withinPercentage(0.01));
  }

  @OnEachBackend
  void differencesStayInsideTheDomain(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> ydot[0] = p[0] < 0 ? Double.NaN : Math.exp(p[0]) - y[0])
            .initialState(0)
            .parameters(0)
            .build();
    assertThat(backend.solve(problem, differenced(), 1).sensitivity(0, 0)[0])
        .isCloseTo(1 - Math.exp(-1), within(1e-5));
  }

  @OnEachBackend
  void initialStateMayDependOnParameters(Backend backend) {
    InitialStateFunction square = (p, y) -> y[0] = p[0] * p[0];
    for (OdeProblem.Builder builder :
        List.of(
            Odes.decay().initialState(1, square),
            Odes.decay().initialState(1, square, (p, dp, dy) -> dy[0] = 2 * p[0] * dp[0]))) {
      Trajectory run =
          backend.solve(
              builder.build().withParameters(3),
              Odes.sensitive().derivatives(Derivatives.DIFFERENCES).build(),
              0,
              1);
      assertThat(run.sensitivity(0, 0)[0]).isCloseTo(6, within(1e-10));
      assertThat(run.sensitivity(1, 0)[0]).isCloseTo((6 - 9) * Math.exp(-3), within(1e-8));
    }
  }

  @OnEachBackend
  void suppliedEquationsReplaceDifferences(Backend backend) {
    Statistics work =
        backend
            .solve(RobertsonKinetics.withDerivatives(), with(Sensitivities.allParameters()), 40)
            .statistics();
    assertThat(work.count(Counter.SENSITIVITY_EVALUATIONS)).isPositive();
    assertThat(work.count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isZero();
    assertThat(work.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isZero();
  }

  /**
   * C SUNDIALS takes 2,041 steps with exact derivatives, and over a million with its differences.
   */
  @OnEachBackend
  void differencesKeepUpAtTightTolerances(Backend backend) {
    Case robertson = RobertsonKinetics.sensitivities();
    Trajectory run =
        robertson.solve(
            backend,
            robertson.options().toBuilder()
                .tolerances(1e-8, 1e-14)
                .derivatives(Derivatives.DIFFERENCES)
                .build());
    assertThat(run.statistics().steps()).isLessThan(2500);
    robertson
        .references()
        .forEach(reference -> assertThat(reference.digitsIn(run)).isGreaterThan(5));
  }

  /**
   * A rate constant of slight influence makes quantized differences, which must not be taken for
   * truncation error. The value is computed, from constants not checked against a publication.
   */
  @OnEachBackend
  void slightInfluenceIsNotLostInRounding(Backend backend) {
    for (Sensitivities.Corrector corrector : Sensitivities.Corrector.values()) {
      for (double absolute = 1e-16; absolute > 1e-21; absolute /= 3) {
        IntegratorOptions options =
            IntegratorOptions.builder()
                .tolerances(1e-9, absolute)
                .derivatives(Derivatives.DIFFERENCES)
                .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
                .build();
        assertThat(
                backend
                    .solve(EthaneKinetics.problem(), options, 20)
                    .point(0)
                    .normalizedSensitivity(4)[6])
            .isCloseTo(-0.22017, within(1e-5));
      }
    }
  }

  /** The state needs no small steps, but f has only nine digits, and its differences have seven. */
  @OnEachBackend
  void noiseInDifferencesIsNamed(Backend backend) {
    OdeProblem problem =
        Odes.decay()
            .function((t, y, p, ydot) -> ydot[0] = ((1e7 + p[0] * Math.cos(t)) - 1e7) - y[0])
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder()
            .maxSteps(1000)
            .derivatives(Derivatives.DIFFERENCES)
            .sensitivities(Sensitivities.allParameters().withTolerances(1e-13, 1e-14))
            .build();
    assertThatThrownBy(() -> backend.solve(problem, options, 10))
        .isInstanceOf(SolverException.class)
        .hasMessageContainingAll("noise", "sensitivityFunction");
  }

  static Stream<Arguments> differences() {
    return Backends.crossedWith(
        List.of(Differences.forward(), Differences.central(), Differences.fourthOrder()));
  }

  @ParameterizedTest
  @MethodSource("differences")
  void eachKindOfDifferenceIsRightAndHasItsCost(Backend backend, Differences joint) {
    Case logistic = ClosedForms.logistic();
    Function<Differences, Double> callsPerEvaluation =
        differences -> {
          Trajectory run =
              logistic.solve(
                  backend, with(Sensitivities.allParameters().withDifferences(differences)));
          assertThat(logistic.references().get(1).digitsIn(run)).isGreaterThan(4);
          assertThat(logistic.references().get(5).digitsIn(run)).isGreaterThan(4);
          return (double) run.statistics().count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)
              / run.statistics().count(Counter.SENSITIVITY_EVALUATIONS);
        };
    double jointly = callsPerEvaluation.apply(joint);
    double apart = callsPerEvaluation.apply(joint.separate());
    // The estimates of rounding and truncation errors take about half a call more.
    assertThat(jointly).isBetween(1.0 * joint.order(), joint.order() + 0.7);
    assertThat(apart).isBetween(1.9 * joint.order(), 2 * joint.order() + 1.0);
    assertThat(callsPerEvaluation.apply(joint.switched(3))).isStrictlyBetween(jointly, apart);
  }

  @OnEachBackend
  void tolerancesAndScalesOfTheirOwnChangeTheWork(Backend backend) {
    // The state is at rest, so only the sensitivities, sin(t) and sin(20 t)/20, limit the step.
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> ydot[0] = p[0] * Math.cos(t) + p[1] * Math.cos(20 * t))
            .initialState(0)
            .parameters(0, 0)
            .build();
    ToDoubleFunction<Sensitivities> steps =
        request -> backend.solve(problem, with(request), 3).statistics().steps();
    Sensitivities all = Sensitivities.allParameters();
    double usual = steps.applyAsDouble(all);
    assertThat(steps.applyAsDouble(all.withTolerances(1e-3, 1e-5))).isLessThan(0.6 * usual);
    assertThat(steps.applyAsDouble(all.withScales(1, 1e-6))).isLessThan(0.6 * usual);
    assertThat(steps.applyAsDouble(all.withParameterTolerances(1, 1e-2, 1e-9)))
        .isLessThan(0.6 * usual);
    assertThat(steps.applyAsDouble(all.withParameterTolerances(0, 1e-2, 1e-9)))
        .isGreaterThan(0.8 * usual);

    for (Sensitivities.Corrector corrector :
        List.of(Sensitivities.Corrector.ONE_AT_A_TIME, Sensitivities.Corrector.STAGGERED_DIRECT)) {
      Statistics work = backend.solve(problem, with(all.withCorrector(corrector)), 3).statistics();
      assertThat(work.stepFailuresCausedBy(1)).isGreaterThan(5 + 5 * work.stepFailuresCausedBy(0));
      assertThat(work.stepFailuresCausedBy(0) + work.stepFailuresCausedBy(1))
          .isEqualTo(
              work.count(Counter.SENSITIVITY_ERROR_TEST_FAILURES)
                  + work.count(Counter.SENSITIVITY_CONVERGENCE_FAILURES));
    }
  }

  @OnEachBackend
  void eachCorrectorWorksItsOwnWay(Backend backend) {
    Function<Sensitivities.Corrector, Statistics> work =
        corrector ->
            backend
                .solve(
                    RobertsonKinetics.problem(),
                    with(Sensitivities.allParameters().withCorrector(corrector)),
                    40)
                .statistics();
    assertThat(
            work.apply(Sensitivities.Corrector.SIMULTANEOUS).count(Counter.SENSITIVITY_ITERATIONS))
        .isZero();
    Statistics staggered = work.apply(Sensitivities.Corrector.STAGGERED);
    assertThat(staggered.count(Counter.SENSITIVITY_ITERATIONS))
        .isBetween(staggered.steps(), 2 * staggered.steps());
    Statistics apart = work.apply(Sensitivities.Corrector.ONE_AT_A_TIME);
    assertThat(apart.count(Counter.SENSITIVITY_ITERATIONS)).isGreaterThan(3 * apart.steps());
    assertThat(apart.count(Counter.JACOBIAN_EVALUATIONS)).isLessThan(apart.steps() / 10);
    Statistics direct = work.apply(Sensitivities.Corrector.STAGGERED_DIRECT);
    assertThat(direct.count(Counter.JACOBIAN_EVALUATIONS)).isGreaterThanOrEqualTo(direct.steps());
  }

  @OnEachBackend
  void quadraturesAreControlledUnlessLeftOut(Backend backend) {
    OdeProblem problem =
        Odes.integralOf(t -> 0)
            .parameters(1)
            .quadratures(1, (t, y, p, q) -> q[0] = p[0] * Math.cos(t))
            .build();
    ToDoubleFunction<IntegratorOptions.Builder> error =
        options ->
            Math.abs(backend.solve(problem, options.build(), 100).quadrature(0)[0] + 0.5063656);
    assertThat(error.applyAsDouble(IntegratorOptions.builder())).isLessThan(2e-4);
    assertThat(error.applyAsDouble(IntegratorOptions.builder().quadratureTolerances(1e-10, 1e-12)))
        .isLessThan(1e-7);
    assertThat(error.applyAsDouble(IntegratorOptions.builder().quadratureErrorControl(false)))
        .isGreaterThan(0.1);

    OdeProblem vanishing =
        problem.toBuilder()
            .quadratures(
                1,
                (t, y, p, q) -> q[0] = p[0] * Math.cos(t),
                (t, y, p, dy, dp, dq) -> dq[0] = dp[0] * Math.cos(t))
            .parameters(0)
            .build();
    assertThat(
            backend
                .solve(vanishing, with(Sensitivities.allParameters()), 100)
                .point(0)
                .quadratureSensitivity(0)[0])
        .isCloseTo(Math.sin(100), within(2e-4));
  }
}
