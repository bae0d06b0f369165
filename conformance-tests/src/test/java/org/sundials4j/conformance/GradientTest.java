package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.Counter;
import org.sundials4j.CrossValidation;
import org.sundials4j.Derivatives;
import org.sundials4j.Event;
import org.sundials4j.Gradient;
import org.sundials4j.GradientCheck;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolutionPoint;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.Catalogue;
import org.sundials4j.catalogue.CellRates;
import org.sundials4j.catalogue.GradientCase;
import org.sundials4j.catalogue.IvpTestSet;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Gradients by the adjoint method. Expected values are closed forms unless labelled. */
class GradientTest {
  private static final IntegratorOptions TIGHT = Odes.tight().build();
  private static final IntegratorOptions DIFFERENCED =
      IntegratorOptions.builder().derivatives(Derivatives.DIFFERENCES).build();
  private static final double E = Math.exp(-1);

  private static Objective lastState(double end) {
    return Objective.terminal(end, (t, y, p) -> y[0]);
  }

  private static void assertDigits(double[] actual, double... expected) {
    assertThat(actual).hasSameSizeAs(expected);
    for (int i = 0; i < expected.length; i++) {
      assertThat(actual[i]).as("component %d", i).isCloseTo(expected[i], withinPercentage(5e-4));
    }
  }

  /** Computed with SciPy's LSODA on the exact sensitivity equations, good to 8 digits. */
  static void assertCvadx(Gradient gradient) {
    assertDigits(new double[] {gradient.value()}, 1.8169585e4);
    assertDigits(gradient.byParameters(), -7.8163922e5, 3.1916718, -5.3194629e-4);
    assertDigits(gradient.byInitialState(), 3.4127915e4, 3.4102917e4, 3.4102919e4);
  }

  @OnEachBackend
  void cvadxMatchesItsTightValuesWhateverIsSupplied(Backend backend) {
    OdeProblem supplied = RobertsonKinetics.withDerivatives();
    OdeProblem jacobianOnly =
        RobertsonKinetics.problem().toBuilder().jacobian(supplied.jacobian().orElseThrow()).build();
    OdeProblem tangentOnly =
        RobertsonKinetics.problem().toBuilder()
            .sensitivityFunction(supplied.sensitivityFunction().orElseThrow())
            .build();
    for (OdeProblem problem :
        List.of(RobertsonKinetics.problem(), supplied, jacobianOnly, tangentOnly)) {
      assertCvadx(GradientCase.cvadx(problem).solve(backend));
    }
  }

  /**
   * The second species is tiny and stiff. Its costate must be held all the same, whatever the
   * steps.
   */
  @OnEachBackend
  void cvadxHoldsTheCostateOfItsStiffComponent(Backend backend) {
    GradientCase example = GradientCase.cvadx(RobertsonKinetics.problem());
    for (int k = 0; k < 40; k++) {
      IntegratorOptions options =
          example.options().toBuilder().tolerances(1e-8 * (1 + 1e-3 * k), 1e-16).build();
      double[] byStart =
          backend.gradient(example.problem(), options, example.objective()).byInitialState();
      assertThat(byStart[2] - byStart[1]).isCloseTo(3.4102919e4 - 3.4102917e4, within(1.5e-3));
    }
  }

  /** Computed by matrix exponential. */
  @OnEachBackend
  void advectionDiffusionMatchesItsTightValues(Backend backend) {
    Gradient gradient = GradientCase.advectionDiffusion().solve(backend);
    assertDigits(new double[] {gradient.value()}, 0.02471485);
    assertDigits(gradient.byParameters(), -0.15041571, -0.01114583);
  }

  static Stream<Arguments> guideCases() {
    return Backends.crossedWith(GradientCase.all());
  }

  @ParameterizedTest
  @MethodSource("guideCases")
  void guideExamplesAgreeWithForwardSensitivities(Backend backend, GradientCase example) {
    assertMatchesForward(backend, example.problem(), example.options(), example.objective());
  }

  static Stream<Arguments> casesWithParameters() {
    return Backends.crossedWith(
        Catalogue.odes().stream()
            .filter(each -> each.problem().parameters().length > 0)
            .filter(each -> !each.name().equals(IvpTestSet.vdpol().name()))
            .toList());
  }

  /**
   * VDPOL's derivative by ε is what is left of terms of size 1/ε, so either method loses eight
   * digits. By Dorodnitsyn (1947) the period is 3 − 2 ln 2 + 7.0143 ε^(2/3) + (ε ln ε)/3 + O(ε),
   * and t = 2 lies in the second period.
   */
  @OnEachBackend
  void relaxationOscillatorAgreesWithItsAsymptoticPeriod(Backend backend) {
    OdeProblem problem = IvpTestSet.vdpol().problem();
    double epsilon = problem.parameters()[0];
    double periodByEpsilon = 7.0143 * 2 / 3 / Math.cbrt(epsilon) + Math.log(epsilon) / 3;
    IntegratorOptions.Builder options =
        IntegratorOptions.builder().tolerances(1e-12, 1e-12).maxSteps(1_000_000);
    Gradient adjoint =
        backend.gradient(problem, options.build(), Objective.terminal(2, (t, y, p) -> y[0]));
    SolutionPoint forward =
        backend
            .solve(problem, options.sensitivities(Sensitivities.allParameters()).build(), 2)
            .point(0);
    double expected = -forward.state()[1] * periodByEpsilon;
    assertThat(forward.sensitivity(0)[0]).isCloseTo(expected, within(2.0));
    // CVODES lets t + h round the same way step after step, which costs such a derivative digits.
    assertThat(adjoint.byParameters()[0])
        .isCloseTo(expected, within(backend.name().equals("native") ? 20.0 : 2.0));
  }

  /** The objective weighs every component, each by its own size, at the first output after t0. */
  @ParameterizedTest
  @MethodSource("casesWithParameters")
  void everyCatalogueProblemAgreesWithForwardSensitivities(Backend backend, Case each) {
    double time =
        each.times().stream()
            .filter(t -> t != each.problem().initialTime())
            .findFirst()
            .orElseThrow();
    IntegratorOptions options =
        each.options().toBuilder().sensitivities(Sensitivities.none()).maxSteps(1_000_000).build();
    double[] y = backend.solve(each.problem(), options, time).state(0);
    double largest = DoubleStream.of(y).map(Math::abs).max().orElseThrow();
    double[] weights =
        IntStream.range(0, y.length)
            .mapToDouble(i -> (1 + i % 3) / (Math.abs(y[i]) + 1e-3 * largest))
            .toArray();
    assertMatchesForward(
        backend,
        each.problem(),
        options,
        Objective.terminal(
            time,
            (t, z, p) -> dot(weights, z),
            (t, z, p, byState, byParameters) ->
                System.arraycopy(weights, 0, byState, 0, z.length)));
  }

  private static double dot(double[] a, double[] b) {
    return IntStream.range(0, a.length).mapToDouble(i -> a[i] * b[i]).sum();
  }

  /** Integrates the objective's one term forwards, with sensitivities. */
  private static void assertMatchesForward(
      Backend backend, OdeProblem problem, IntegratorOptions options, Objective objective) {
    double[] p = problem.parameters();
    double end = objective.timesFrom(problem.initialTime())[0];
    IntegratorOptions sensitive =
        options.toBuilder().sensitivities(Sensitivities.allParameters()).build();
    double[] forward = new double[p.length];
    if (objective.terms().get(0) instanceof Objective.Integral integral) {
      SolutionPoint point =
          backend
              .solve(
                  problem.toBuilder()
                      .quadratures(1, (t, y, k, q) -> q[0] = integral.integrand().evaluate(t, y, k))
                      .build(),
                  sensitive,
                  end)
              .point(0);
      Arrays.setAll(forward, j -> point.quadratureSensitivity(j)[0]);
    } else {
      // The terminal values here are linear in the state.
      SolutionPoint point = backend.solve(problem, sensitive, end).point(0);
      Arrays.setAll(
          forward,
          j ->
              ((Objective.Observations) objective.terms().get(0))
                  .observation()
                  .evaluate(0, point.sensitivity(j), p));
    }
    Gradient gradient = backend.gradient(problem, options, objective);
    double[] adjoint = gradient.byParameters();
    // Tolerances bound errors relative to the solution, so a slight influence is known less well.
    double effect =
        IntStream.range(0, p.length)
            .mapToDouble(j -> Math.abs(forward[j] * p[j]))
            .reduce(Math.abs(gradient.value()), Math::max);
    for (int j = 0; j < p.length; j++) {
      assertThat(adjoint[j])
          .as("parameter %d", j)
          .isCloseTo(
              forward[j],
              within(
                  1e-4 * (Math.abs(forward[j]) + 0.1 * effect / (p[j] == 0 ? 1 : Math.abs(p[j])))));
    }
  }

  @OnEachBackend
  void termsAddUpForwardsAndBackwardsInTime(Backend backend) {
    for (double s : new double[] {1, -1}) {
      Objective objective =
          Objective.integral(2 * s, (t, y, p) -> y[0])
              .plus(Objective.integral(s, (t, y, p) -> p[0] * t))
              .plus(Objective.sum(new double[] {3 * s, 0, s, s}, (k, y, p) -> (k + 1) * y[0]))
              .plus(Objective.terminal(s, (t, y, p) -> p[0] * p[0] * t));
      Gradient gradient = backend.gradient(Odes.decay().build(), TIGHT, objective);
      double linear = 1 - Math.exp(-2 * s) + Math.exp(-3 * s) + 2 + 7 * Math.exp(-s);
      assertDigits(new double[] {gradient.value()}, linear + 0.5 + s);
      assertDigits(gradient.byInitialState(), linear);
      assertDigits(
          gradient.byParameters(),
          (2 * s + 1) * Math.exp(-2 * s)
              - 1
              + 0.5
              - 3 * s * Math.exp(-3 * s)
              - 7 * s * Math.exp(-s)
              + 2 * s);
    }
  }

  @OnEachBackend
  void observationAtTheInitialTimeCounts(Backend backend) {
    assertThat(
            backend.gradient(
                    Odes.decay().build(),
                    TIGHT,
                    Objective.sum(new double[] {0, 1}, (k, y, p) -> y[0]))
                .byInitialState()[0])
        .isCloseTo(1.3678794, within(1e-7));
    assertThat(backend.gradient(Odes.decay().build(), TIGHT, lastState(0)).byInitialState()[0])
        .isCloseTo(1, within(1e-12));
    assertThat(
            backend
                .gradient(Odes.circle().build(), TIGHT, Objective.terminal(1, (t, y, p) -> 7))
                .byInitialState())
        .containsExactly(0, 0);
  }

  @OnEachBackend
  void initialStateMayDependOnParameters(Backend backend) {
    OdeProblem problem =
        Odes.decay().initialState(1, (p, y) -> y[0] = p[0] * p[0]).parameters(3).build();
    assertDigits(backend.gradient(problem, TIGHT, lastState(1)).byParameters(), -3 * Math.exp(-3));
  }

  @OnEachBackend
  void accuracyDoesNotDependOnUnits(Backend backend) {
    for (double unit : new double[] {1e-20, 1, 1e20}) {
      Gradient gradient =
          backend.gradient(
              Odes.decay().build(),
              IntegratorOptions.builder().tolerances(1e-8, 1e-12).build(),
              Objective.integral(1e6, (t, y, p) -> unit * y[0]));
      assertDigits(gradient.byParameters(), -unit);
      assertDigits(gradient.byInitialState(), unit);
    }
  }

  @OnEachBackend
  void crossesEventsAndDiscontinuities(Backend backend) {
    OdeProblem mode =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = y[1] < 0.5 ? p[0] : 1)
            .initialState(0, 0)
            .parameters(2)
            .event(Event.when((t, y, p) -> y[0] - 1).then((t, y, p) -> y[1] = 1))
            .build();
    assertDigits(backend.gradient(mode, TIGHT, lastState(1)).byParameters(), 0.25);
    assertDigits(
        backend.gradient(mode, TIGHT, Objective.integral(1, (t, y, p) -> y[1])).byParameters(),
        0.25);

    OdeProblem dose =
        Odes.decay()
            .parameters(1, 1, 1)
            .event(Event.when((t, y, p) -> t - p[1]).then((t, y, p) -> y[0] += p[2]))
            .build();
    Gradient dosed = backend.gradient(dose, TIGHT, lastState(2));
    assertThat(dosed.value()).isCloseTo(0.5032147, within(1e-7));
    assertDigits(dosed.byParameters(), -0.6385500, E, E);

    OdeProblem pulse =
        Odes.decay()
            .function((t, y, p, ydot) -> ydot[0] = (t >= 1 && t <= 1.05 ? p[0] : 0) - y[0])
            .parameters(20)
            .discontinuitiesAt(1, 1.05)
            .build();
    assertDigits(backend.gradient(pulse, TIGHT, lastState(2)).byParameters(), Math.exp(-0.95) - E);
  }

  @OnEachBackend
  void crossesManyBouncesAsForwardSensitivitiesDo(Backend backend) {
    OdeProblem ball =
        Odes.fallingBall()
            .event(Odes.bounce())
            .event(Event.when((t, y, p) -> y[1]))
            .event(Event.when((t, y, p) -> 2 * y[0]).then((t, y, p) -> y[1] += 0.01 * t))
            .build();
    GradientCheck check =
        GradientCheck.of(
            backend,
            ball,
            Odes.tight().checkpoints(Checkpoints.every(5)).build(),
            Objective.integral(3, (t, y, p) -> y[0] + y[1] * y[1]).plus(lastState(2.5)));
    assertThat(check.agrees()).as(check.report()).isTrue();
    assertDigits(check.adjoint(), check.forwardSensitivities());
  }

  @OnEachBackend
  void functionThatSwitchesByItselfIsRightOrRefused(Backend backend) {
    OdeProblem.Builder switching =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = y[0] < 1 ? p[0] : 1)
            .initialState(0)
            .parameters(2)
            .event(Event.when((t, y, p) -> y[0] - 1));
    assertThatThrownBy(() -> backend.gradient(switching.build(), DIFFERENCED, lastState(1)))
        .isInstanceOf(SolverException.class);
    OdeProblem supplied =
        switching
            .sensitivityFunction((t, y, p, dy, dp, df) -> df[0] = y[0] < 1 ? dp[0] : 0)
            .build();
    assertThat(backend.gradient(supplied, Odes.DEFAULTS, lastState(1)).byParameters()[0])
        .isCloseTo(0.25, within(1e-5));
  }

  static Stream<Arguments> solvers() {
    return Backends.crossedWith(
        List.of(
            LinearSolver.dense(),
            LinearSolver.band(),
            LinearSolver.sparse(),
            LinearSolver.diagonal(),
            LinearSolver.gmres(),
            LinearSolver.biCgStab().withLeftPreconditioner(Preconditioner.band(1, 0))));
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void backwardPassFollowsTheLinearSolver(Backend backend, LinearSolver solver) {
    GradientCase example = GradientCase.advectionDiffusion();
    Gradient gradient =
        backend.gradient(
            example.problem(),
            example.options().toBuilder()
                .linearSolver(solver)
                .checkpoints(Checkpoints.every(30))
                .build(),
            example.objective());
    assertThat(gradient.byParameters())
        .containsExactly(new double[] {-0.15041571, -0.01114583}, within(2e-6));
    assertThat(gradient.backwardStatistics().count(Counter.LINEAR_ITERATIONS) > 0)
        .isEqualTo(gradient.forwardStatistics().count(Counter.LINEAR_ITERATIONS) > 0);
  }

  @OnEachBackend
  void suppliedProductsMakeTheCostIndependentOfTheParameters(Backend backend) {
    Gradient supplied =
        backend.gradient(CellRates.withAdjoint(40), Odes.DEFAULTS, CellRates.finalMean());
    Gradient differenced =
        backend.gradient(CellRates.problem(40), DIFFERENCED, CellRates.finalMean());
    assertThat(supplied.byParameters()).containsExactly(differenced.byParameters(), within(1e-6));
    assertThat(supplied.functionCalls()).isEqualTo(supplied.forwardStatistics().functionCalls());
    assertThat(supplied.backwardStatistics().steps())
        .isLessThan(3 * supplied.forwardStatistics().steps());
  }

  @OnEachBackend
  void roughJacobianOrStructureDoesNotSpoilTheGradient(Backend backend) {
    OdeProblem rough = Odes.decay().jacobian((t, y, p, jac) -> jac.set(0, 0, -0.9)).build();
    assertDigits(backend.gradient(rough, TIGHT, lastState(1)).byInitialState(), E);
    OdeProblem narrow = Odes.circle().structure(Structure.band(1, 0)).build();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.gradient(narrow, DIFFERENCED, lastState(1)))
        .withMessageContaining("structure");
  }

  @OnEachBackend
  void checkerNamesTheWrongCallback(Backend backend) {
    OdeProblem.Builder right =
        Odes.decay()
            .adjointFunction(
                (t, y, p, lambda, byState, byRate) -> {
                  byState[0] = -p[0] * lambda[0];
                  byRate[0] = -y[0] * lambda[0];
                });
    GradientCheck good = GradientCheck.of(backend, right.build(), Odes.DEFAULTS, lastState(1));
    assertThat(good.agrees()).as(good.report()).isTrue();
    assertThat(good.finiteDifferences()[0]).isCloseTo(-E, within(1e-5));
    Map.of(
            "adjointFunction",
                GradientCheck.of(
                    backend,
                    Odes.decay()
                        .adjointFunction(
                            (t, y, p, lambda, byState, byRate) -> byState[0] = -lambda[0])
                        .build(),
                    Odes.DEFAULTS,
                    lastState(1)),
            "objective",
                GradientCheck.of(
                    backend,
                    right.build(),
                    Odes.DEFAULTS,
                    Objective.terminal(
                        1,
                        (t, y, p) -> y[0] * y[0],
                        (t, y, p, byState, byRate) -> byState[0] = y[0])),
            "sensitivityFunction",
                GradientCheck.of(
                    backend,
                    right
                        .sensitivityFunction(
                            (t, y, p, dy, dp, df) -> df[0] = -dy[0] - 1.1 * y[0] * dp[0])
                        .build(),
                    Odes.DEFAULTS,
                    lastState(1)))
        .forEach(
            (suspect, check) -> {
              assertThat(check.agrees()).isFalse();
              assertThat(check.report()).contains(suspect, "<-");
            });
  }

  @Test
  void crossValidationCoversGradients() {
    GradientCase example = GradientCase.cvadx(RobertsonKinetics.problem());
    assertCvadx(example.solve(Sundials.backend("cross-check")));
    Backend wrong =
        CrossValidationTest.wrong(
            OdeProblem.class,
            problem ->
                problem.toBuilder()
                    .adjointFunction(
                        (t, y, p, lambda, byState, byRate) -> {
                          byState[0] = -p[0] * lambda[0];
                          byRate[0] = -1.01 * y[0] * lambda[0];
                        })
                    .build());
    CrossValidation validation =
        CrossValidation.between(
            Sundials.backend("native"), wrong, Odes.decay().build(), Odes.DEFAULTS, lastState(1));
    assertThat(validation.verdict()).isEqualTo(CrossValidation.Verdict.DIFFERENT_ANSWERS);
    assertThat(validation.worstComponent()).isEqualTo("dG/dp[0]");
  }

  @OnEachBackend
  void faultsAreNamed(Backend backend) {
    OdeProblem decay = Odes.decay().build();
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                backend.gradient(decay, TIGHT, Objective.sum(new double[] {-1, 1}, (k, y, p) -> 0)))
        .withMessageContaining("both sides");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.gradient(decay, TIGHT, null))
        .withMessageContaining("objective");
    assertThat(
            Odes.failure(
                Reason.NON_FINITE_VALUE,
                () ->
                    backend.gradient(
                        decay,
                        TIGHT,
                        Objective.integral(
                            1, (t, y, p) -> Math.abs(t - 0.33) < 0.05 ? Double.NaN : y[0]))))
        .hasMessageContaining("objective gave NaN");
    Odes.failure(
        Reason.NOT_DIFFERENTIABLE,
        () ->
            backend.gradient(
                Odes.decay().event(Event.when((t, y, p) -> t - 0.5).stop()).build(),
                TIGHT,
                lastState(1)));
    RuntimeException own = new RuntimeException();
    assertThatThrownBy(
            () ->
                backend.gradient(
                    Odes.decay()
                        .adjointFunction(
                            (t, y, p, lambda, byState, byRate) -> {
                              if (t < 0.5) {
                                throw own;
                              }
                            })
                        .build(),
                    TIGHT,
                    lastState(1)))
        .isSameAs(own);
  }
}
