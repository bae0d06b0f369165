package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Constraint;
import org.sundials4j.DaeProblem;
import org.sundials4j.Derivatives;
import org.sundials4j.Event;
import org.sundials4j.ForwardPass;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Structure;
import org.sundials4j.Trajectory;

/**
 * Derivatives of models with transients, corners, saturation and uneven scales, both derived and
 * differenced. Expected values are closed forms unless labelled.
 */
class HardDerivativesTest {
  static Stream<Arguments> ways() {
    return Backends.crossedWith(List.of(Derivatives.values()));
  }

  private static IntegratorOptions.Builder by(Derivatives way) {
    return IntegratorOptions.builder().derivatives(way);
  }

  private static IntegratorOptions.Builder forward(Derivatives way) {
    return by(way).sensitivities(Sensitivities.allParameters());
  }

  private static Objective last(double time) {
    return Objective.terminal(time, (t, y, p) -> y[0]);
  }

  private static OdeProblem drug() {
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              ydot[0] = -y[0];
              ydot[1] = y[0] - p[0] * y[1];
            })
        .initialState(10, 0)
        .parameters(0.2)
        .build();
  }

  /** Computed by quadrature of the closed form c = 12.5 (exp(−t/5) − exp(−t)). */
  @ParameterizedTest
  @MethodSource("ways")
  void integrandThatIsZeroAtTheEndCounts(Backend backend, Derivatives way) {
    for (double end : new double[] {8, 48, 1e6}) {
      for (double tolerance : new double[] {1e-6, 1e-11}) {
        Gradient exposure =
            backend.gradient(
                drug(),
                by(way).tolerances(tolerance, 1e-3 * tolerance).build(),
                Objective.integral(end, (t, y, p) -> Math.max(0, y[1] - 5)));
        double percent = 3e3 * tolerance + 2e-5;
        assertThat(exposure.value()).isCloseTo(3.872642, withinPercentage(percent));
        assertThat(exposure.byParameters()[0]).isCloseTo(-38.48686, withinPercentage(percent));
      }
    }
  }

  /** The area under the curve is the dose over k, and any error at rest is integrated for long. */
  @ParameterizedTest
  @MethodSource("ways")
  void longQuietEndAddsNothingToAnIntegral(Backend backend, Derivatives way) {
    for (double end = 100; end < 1e9; end *= 7) {
      Gradient area =
          backend.gradient(drug(), by(way).build(), Objective.integral(end, (t, y, p) -> y[1]));
      assertThat(area.value()).isCloseTo(50, withinPercentage(2e-3));
      assertThat(area.byParameters()[0]).isCloseTo(-250, withinPercentage(5e-3));
    }
  }

  @ParameterizedTest
  @MethodSource("ways")
  void integrandMayVaryFasterThanTheSolution(Backend backend, Derivatives way) {
    OdeProblem clock =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0]).initialState(0).parameters(1).build();
    Gradient tent =
        backend.gradient(
            clock,
            by(way).build(),
            Objective.integral(100, (t, y, p) -> Math.max(0, 1 - Math.abs(y[0] - 37))));
    assertThat(tent.value()).isCloseTo(1, within(1e-6));
    assertThat(tent.byParameters()[0]).isCloseTo(-1, within(1e-3));
    Gradient wave =
        backend.gradient(
            clock, by(way).build(), Objective.integral(1, (t, y, p) -> Math.cos(200 * y[0])));
    assertThat(wave.value()).isCloseTo(Math.sin(200) / 200, within(1e-8));
    assertThat(wave.byParameters()[0]).isCloseTo(Math.cos(200) - wave.value(), within(1e-4));
  }

  @ParameterizedTest
  @MethodSource("ways")
  void integrandThatIsOnlyRoundingEndsPromptly(Backend backend, Derivatives way) {
    OdeProblem exchange =
        drug().toBuilder()
            .function(
                (t, y, p, ydot) -> {
                  ydot[0] = -p[0] * y[0];
                  ydot[1] = p[0] * y[0];
                })
            .build();
    Gradient loss =
        backend.gradient(
            exchange, by(way).build(), Objective.integral(10, (t, y, p) -> y[0] + y[1] - 10));
    assertThat(loss.value()).isCloseTo(0, within(1e-7));
    assertThat(loss.byInitialState()).containsExactly(new double[] {10, 10}, within(1e-5));
  }

  /** The transient adds τ (exp(−t) − exp(−t/τ)) / (1 − τ). */
  @ParameterizedTest
  @MethodSource("ways")
  void fastTransientIsNotSteppedOver(Backend backend, Derivatives way) {
    for (double tau : new double[] {1e-3, 1e-5}) {
      OdeProblem problem =
          OdeProblem.builder((t, y, p, ydot) -> ydot[0] = 1 + Math.exp(-t / p[0]) - y[0])
              .initialState(0)
              .parameters(tau)
              .build();
      double expected = Math.exp(-2) / ((1 - tau) * (1 - tau));
      assertThat(backend.gradient(problem, by(way).build(), last(2)).byParameters()[0])
          .isCloseTo(expected, withinPercentage(1e-5 / tau));
      DaeProblem implicit =
          DaeProblem.builder(
                  (t, y, yp, p, r) -> {
                    r[0] = yp[0] - (1 + y[1] - y[0]);
                    r[1] = y[1] - Math.exp(-t / p[0]);
                  })
              .initialState(0, 0)
              .algebraic(1)
              .parameters(tau)
              .build();
      assertThat(backend.gradient(implicit, by(way).build(), last(2)).byParameters()[0])
          .isCloseTo(expected, withinPercentage(1e-5 / tau));
    }
  }

  /** A dose at t = 1000 passes on within 1e-12, of which the share k / (k + loss) arrives. */
  @ParameterizedTest
  @MethodSource("ways")
  void fastTransientAfterALateDoseIsResolved(Backend backend, Derivatives way) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = p[0] * y[1];
                  ydot[1] = -(p[0] + p[1]) * y[1];
                })
            .initialState(0, 0)
            .parameters(1e12, 3e12)
            .event(Event.when((t, y, p) -> t - 1000).then((t, y, p) -> y[1] += 1))
            .build();
    double[] slopes = backend.gradient(problem, by(way).build(), last(1001)).byParameters();
    assertThat(slopes[0]).isCloseTo(3e-12 / 16, withinPercentage(0.01));
    assertThat(slopes[1]).isCloseTo(-1e-12 / 16, withinPercentage(0.01));
  }

  @OnEachBackend
  void ownBackwardProblemFollowsTheForwardSteps(Backend backend) {
    try (ForwardPass pass = backend.forwardPass(drug(), Odes.DEFAULTS, 1e4)) {
      OdeProblem exposure =
          OdeProblem.builder((t, z, p, zdot) -> zdot[0] = -Math.max(0, pass.state(t)[1] - 5))
              .initialTime(1e4)
              .initialState(0)
              .build();
      assertThat(pass.solveBackward(exposure, Odes.DEFAULTS, 0).state(0)[0])
          .isCloseTo(3.872642, within(2e-4));
    }
  }

  /** The gradient is computed, from exact sensitivity equations at tight tolerances. */
  @ParameterizedTest
  @MethodSource("ways")
  void saturationFarBelowTheInitialSizeIsDifferencedThere(Backend backend, Derivatives way) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = -p[0] * y[0];
                  ydot[1] = p[1] * p[1] / (p[1] * p[1] + y[0] * y[0]) - 0.1 * y[1];
                })
            .initialState(1000, 0)
            .parameters(1, 0.01)
            .build();
    for (Structure structure : List.of(Structure.dense(), Structure.band(1, 0))) {
      double[] slopes =
          backend
              .gradient(
                  problem.toBuilder().structure(structure).build(),
                  by(way).tolerances(1e-8, 1e-12).build(),
                  Objective.sum(new double[] {0, 10, 20, 25}, (k, y, p) -> y[1]))
              .byParameters();
      assertThat(slopes[0]).isCloseTo(8.42386, within(1e-5));
      assertThat(slopes[1]).isCloseTo(73.4396, within(1e-4));
    }
  }

  @ParameterizedTest
  @MethodSource("ways")
  void tinyParameterKeepsItsSign(Backend backend, Derivatives way) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  if (p[0] <= 0) {
                    throw new IllegalArgumentException("the time constant must be positive");
                  }
                  ydot[0] = Math.exp(-t / p[0]) - y[0];
                })
            .initialState(1)
            .parameters(1e-8)
            .build();
    double expected = Math.exp(-1) + Math.exp(-5);
    assertThat(
            backend.gradient(
                    problem, by(way).tolerances(1e-8, 1e-12).build(), last(1).plus(last(5)))
                .byParameters()[0])
        .isCloseTo(expected, within(1e-4));
    Trajectory run = backend.solve(problem, forward(way).tolerances(1e-8, 1e-12).build(), 1, 5);
    assertThat(run.sensitivity(0, 0)[0] + run.sensitivity(1, 0)[0])
        .isCloseTo(expected, within(1e-3));
  }

  /** The middle species is absent, so differences along its sensitivity start on its bound. */
  @OnEachBackend
  void differencesKeepConstraintsAndParametersAtZero(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  if (y[1] < 0 || y[2] > 0 || p[0] < 0) {
                    throw new IllegalArgumentException("outside the model's domain");
                  }
                  ydot[0] = y[1] - y[0];
                  ydot[1] = p[0] - y[1];
                  ydot[2] = y[1] * y[1] * y[2] - y[2];
                })
            .initialState(1, 0, 0)
            .parameters(0)
            .constraints(Constraint.NONE, Constraint.NON_NEGATIVE, Constraint.NON_POSITIVE)
            .build();
    for (LinearSolver solver : List.of(LinearSolver.dense(), LinearSolver.gmres())) {
      IntegratorOptions.Builder options = by(Derivatives.DIFFERENCES).linearSolver(solver);
      assertThat(backend.gradient(problem, options.build(), last(1)).byParameters()[0])
          .isCloseTo(1 - 2 * Math.exp(-1), within(1e-5));
      options.sensitivities(Sensitivities.allParameters().andAllInitialValues());
      Trajectory run = backend.solve(problem, options.build(), 1);
      assertThat(run.sensitivity(0, 0)[0]).isCloseTo(1 - 2 * Math.exp(-1), within(1e-5));
      assertThat(run.initialStateSensitivity(0, 2)[2]).isCloseTo(Math.exp(-1), within(1e-5));
    }
  }

  /** With y ≫ c almost throughout, dy/da = −dy/db = 10 (1 − exp(−10)) to within 1e-6. */
  @OnEachBackend
  void noiseOfSlightParametersDoesNotShortenTheSteps(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> ydot[0] = p[0] - 0.1 * y[0] - p[1] * y[0] / (p[2] + y[0]))
            .initialState(1)
            .parameters(1e7, 100, 1e4)
            .build();
    Trajectory exact = backend.solve(problem, forward(Derivatives.AUTO).build(), 100);
    Trajectory run = backend.solve(problem, forward(Derivatives.DIFFERENCES).build(), 100);
    assertThat(run.statistics().steps()).isLessThan(2 * exact.statistics().steps());
    double[] adjoint =
        backend.gradient(problem, by(Derivatives.DIFFERENCES).build(), last(100)).byParameters();
    // Computed, from the exact sensitivity equations.
    double[] expected = {9.999546, -9.998540, exact.sensitivity(0, 2)[0]};
    for (int j = 0; j < 3; j++) {
      assertThat(run.sensitivity(0, j)[0]).isCloseTo(expected[j], withinPercentage(0.01));
      assertThat(adjoint[j]).isCloseTo(expected[j], withinPercentage(0.01));
    }
  }

  /** The pulse is a ten-thousandth as wide as it is late. Its whole area decays from its centre. */
  @ParameterizedTest
  @MethodSource("ways")
  void parameterMayActOnAScaleFarBelowItsSize(Backend backend, Derivatives way) {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> ydot[0] = Math.exp(-Math.pow((t - p[0]) / 0.1, 2)) - y[0])
            .initialTime(999.7)
            .initialState(0)
            .parameters(1000)
            .build();
    double expected = 0.1 * Math.sqrt(Math.PI) * Math.exp(0.0025 - 1);
    for (double tolerance : new double[] {1e-6, 1e-9}) {
      double atol = 1e-3 * tolerance;
      assertThat(
              backend.solve(problem, forward(way).tolerances(tolerance, atol).build(), 1001)
                  .sensitivity(0, 0)[0])
          .isCloseTo(expected, withinPercentage(0.1));
      assertThat(
              backend.gradient(problem, by(way).tolerances(tolerance, atol).build(), last(1001))
                  .byParameters()[0])
          .isCloseTo(expected, withinPercentage(0.1));
    }
  }

  /** No tracer reads a function that rounds to single precision, and that leaves seven digits. */
  @OnEachBackend
  void functionInSinglePrecisionIsDifferencedOverLongerIncrements(Backend backend) {
    OdeProblem problem =
        Odes.decay().function((t, y, p, ydot) -> ydot[0] = (float) (-p[0] * y[0])).build();
    IntegratorOptions.Builder options = IntegratorOptions.builder().tolerances(1e-5, 1e-8);
    assertThat(backend.gradient(problem, options.build(), last(1)).byParameters()[0])
        .isCloseTo(-Math.exp(-1), withinPercentage(0.1));
    Trajectory run =
        backend.solve(problem, options.sensitivities(Sensitivities.allParameters()).build(), 1);
    assertThat(run.sensitivity(0, 0)[0]).isCloseTo(-Math.exp(-1), withinPercentage(0.1));
    assertThat(run.statistics().steps()).isLessThan(200);
  }

  @ParameterizedTest
  @MethodSource("ways")
  void adjointOfChaosIsSaidToOverflow(Backend backend, Derivatives way) {
    OdeProblem lorenz =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = 10 * (y[1] - y[0]);
                  ydot[1] = y[0] * (p[0] - y[2]) - y[1];
                  ydot[2] = y[0] * y[1] - 8 * y[2] / 3;
                })
            .initialState(1, 1, 1)
            .parameters(28)
            .build();
    Objective mean = Objective.integral(1000, (t, y, p) -> y[2] / 1000);
    IntegratorOptions options = by(way).tolerances(1e-4, 1e-7).build();
    assertThat(Odes.failure(Reason.NON_FINITE_VALUE, () -> backend.gradient(lorenz, options, mean)))
        .hasMessageContainingAll("adjoint overflowed", "chaotic")
        .hasMessageNotContaining("adjointFunction");
  }

  @OnEachBackend
  void forwardPassSaysThatItHasNoSensitivities(Backend backend) {
    try (ForwardPass pass =
        backend.forwardPass(Odes.decay().build(), Odes.sensitive().build(), 1)) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> pass.trajectory().sensitivity(0, 0))
          .withMessageContainingAll("forward pass", "solve")
          .withMessageNotContaining("ask for it");
    }
  }
}
