package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.BandPreconditioner;
import org.sundials4j.Checkpoints;
import org.sundials4j.Counter;
import org.sundials4j.Event;
import org.sundials4j.ForcingTerm;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Sensitivities;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/** Solutions and derivatives over several ranks, against the closed form of the {@link Rod}. */
class DistributedSolveTest {
  private static final double END = 0.5;
  private static final double DECAY = Math.exp(-Rod.RATE * END);

  static Stream<Arguments> kinds() {
    return Backends.crossedWith(List.of("ODE", "DAE"));
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void solutionSensitivitiesAndQuadratures(Backend backend, String kind) {
    List<Long> steps =
        Rod.onEach(
            rod -> {
              double[] absolute = new double[rod.size];
              Arrays.fill(absolute, 1e-10);
              Trajectory run =
                  backend.solve(
                      rod.problem(kind)
                          .quadratures(1, (t, u, p, q) -> q[0] = rod.amplitude(u))
                          .build(),
                      Rod.options()
                          .tolerances(1e-7, absolute)
                          .sensitivities(Sensitivities.allParameters().andInitialValues(9))
                          .build(),
                      END);
              assertThat(run.state(0)).containsExactly(rod.mode(DECAY), within(1e-6));
              assertThat(run.sensitivity(0, 0))
                  .containsExactly(rod.mode(-END * Rod.MODE * DECAY), within(1e-5));
              assertThat(run.quadrature(0)[0]).isCloseTo((1 - DECAY) / Rod.RATE, within(1e-6));
              assertThat(rod.amplitude(run.initialStateSensitivity(0, 9)))
                  .isCloseTo(DECAY * 2 / 13 * Math.sin(Math.PI * 10 / 13), within(1e-6));
              return run.statistics().steps();
            });
    assertThat(steps).containsOnly(steps.get(0));
  }

  static Stream<Arguments> objectives() {
    return Backends.crossedWith(List.of("ODE", "DAE"), List.of(true, false));
  }

  /** G = a(T) + ∫ p₁ a dt, for the amplitude a = exp(−rate t). */
  @ParameterizedTest
  @MethodSource("objectives")
  void gradient(Backend backend, String kind, boolean supplied) {
    double integral = (1 - DECAY) / Rod.RATE;
    double byRate = -END * DECAY + Rod.P[1] * (END * DECAY - integral) / Rod.RATE;
    double value = DECAY + Rod.P[1] * integral;
    Rod.onEach(
        rod -> {
          double[] weights = rod.mode(2.0 / (Rod.POINTS + 1));
          Objective.Value weighted = (t, u, p) -> p[1] * rod.amplitude(u);
          Objective objective =
              Objective.terminal(END, (t, u, p) -> rod.amplitude(u))
                  .plus(
                      supplied
                          ? Objective.integral(
                              END,
                              weighted,
                              (t, u, p, byU, byP) -> {
                                Arrays.setAll(byU, i -> p[1] * weights[i]);
                                byP[1] = rod.amplitude(u);
                              })
                          : Objective.integral(END, weighted));
          Gradient gradient =
              backend.gradient(
                  rod.problem(kind).build(),
                  Rod.options().tolerances(1e-6, 1e-9).checkpoints(Checkpoints.every(20)).build(),
                  objective);
          assertThat(gradient.value()).isCloseTo(value, within(1e-5));
          assertThat(gradient.byParameters())
              .containsExactly(new double[] {Rod.MODE * byRate, byRate + integral}, within(2e-5));
          assertThat(gradient.byInitialState())
              .containsExactly(rod.mode(value * 2 / (Rod.POINTS + 1)), within(1e-5));
          return gradient;
        });
  }

  /** At a = 1/2 the state gains sin πx / 4, so a(T) = 1.5 exp(−rate T). */
  @ParameterizedTest
  @MethodSource("kinds")
  void gradientAcrossAnEvent(Backend backend, String kind) {
    double end = 0.3;
    double value = 1.5 * Math.exp(-Rod.RATE * end);
    Rod.onEach(
        rod -> {
          double[] kick = rod.mode(0.25);
          Event event =
              Event.when((t, u, p) -> rod.amplitude(u) - 0.5)
                  .falling()
                  .then((t, u, p) -> Arrays.setAll(u, i -> u[i] + kick[i]));
          Gradient gradient =
              backend.gradient(
                  rod.problem(kind).event(event).build(),
                  Rod.options().build(),
                  Objective.terminal(end, (t, u, p) -> rod.amplitude(u)));
          assertThat(gradient.byParameters())
              .containsExactly(new double[] {-end * Rod.MODE * value, -end * value}, within(2e-5));
          return gradient;
        });
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void localFunctionReplacesTheProblemsOwnInThePreconditioner(Backend backend, String kind) {
    Rod.onEach(
        rod -> {
          int[] exchanges = {0};
          BandPreconditioner block =
              Preconditioner.band(2, 3)
                  .withRetainedBand(1, 1)
                  .withCommunication(
                      point -> {
                        exchanges[0]++;
                        rod.fetch(point.state());
                      });
          block =
              kind.equals("ODE")
                  ? block.withLocalFunction((t, u, p, out) -> rod.localRate(u, p, out))
                  : block.withLocalFunction((t, u, up, p, out) -> rod.localResidual(u, up, p, out));
          InitialValueProblem problem = rod.problem(kind).build();
          Trajectory run = backend.solve(problem, Rod.options(block).build(), END);
          Statistics work = run.statistics();
          assertThat(run.state(0)).containsExactly(rod.mode(DECAY), within(1e-6));
          assertThat(work.count(Counter.JACOBIAN_EVALUATIONS)).isPositive().isEqualTo(exchanges[0]);
          assertThat(work.count(Counter.LOCAL_FUNCTION_CALLS)).isEqualTo(7L * exchanges[0]);
          Gradient gradient =
              backend.gradient(
                  problem,
                  Rod.options(block).build(),
                  Objective.terminal(END, (t, u, p) -> rod.amplitude(u)));
          assertThat(gradient.byParameters()[1]).isCloseTo(-END * DECAY, within(1e-5));
          return run;
        });
  }

  /** The rate plus a source sin πx vanishes at u = sin πx / rate. */
  @OnEachBackend
  void rootSensitivityAndGradient(Backend backend) {
    Rod.onEach(
        rod -> {
          double[] source = rod.mode(1);
          NonlinearFunction local =
              (u, p, f) -> {
                rod.localRate(u, p, f);
                Arrays.setAll(f, i -> f[i] + source[i]);
              };
          NonlinearProblem problem =
              NonlinearProblem.builder(
                      (u, p, f) -> {
                        rod.fetch(u);
                        local.evaluate(u, p, f);
                      })
                  .transposedProduct((u, p, v, out) -> rod.rate(v, p, out))
                  .initialGuess(new double[rod.size])
                  .parameters(Rod.P)
                  .vectorSpace(rod.space)
                  .build();
          // With two blocks the preconditioned matrix is I plus rank two: three iterations suffice.
          NonlinearOptions options =
              NonlinearOptions.builder()
                  .linearSolver(
                      LinearSolver.gmres()
                          .withDimension(3)
                          .withRightPreconditioner(
                              Preconditioner.band(1, 1)
                                  .withLocalFunction(local)
                                  .withCommunication(point -> rod.fetch(point.state()))))
                  .forcingTerm(ForcingTerm.constant(1e-5))
                  .maxIterations(3)
                  .sensitivities(Sensitivities.allParameters())
                  .build();
          RootGradient gradient =
              backend.gradient(problem, options, RootFunctional.of((u, p) -> rod.amplitude(u)));
          double slope = -1 / (Rod.RATE * Rod.RATE);
          assertThat(gradient.root().state()).containsExactly(rod.mode(1 / Rod.RATE), within(1e-9));
          assertThat(gradient.root().sensitivity(1)).containsExactly(rod.mode(slope), within(1e-8));
          assertThat(gradient.byParameters())
              .containsExactly(new double[] {Rod.MODE * slope, slope}, within(1e-7));
          return gradient;
        });
  }

  @Test
  void crossCheckRunsDistributed() {
    Backend backend = Sundials.backend("cross-check");
    Rod.onEach(
        rod -> {
          OdeProblem problem = rod.ode().build();
          try (Integrator integrator = backend.integrator(problem, Rod.options().build())) {
            integrator.advanceTo(END);
            assertThat(integrator.state()).containsExactly(rod.mode(DECAY), within(1e-6));
          }
          Objective last = Objective.terminal(END, (t, u, p) -> rod.amplitude(u));
          return assertThat(backend.gradient(problem, Rod.options().build(), last).value())
              .isCloseTo(DECAY, within(1e-6));
        });
  }

  @Test
  void bandPreconditionerRefusesWhatCannotWork() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Preconditioner.band(1, 2).withRetainedBand(2, 2))
        .withMessageContaining("must lie within");
    IntegratorOptions options =
        Rod.options(Preconditioner.band(1, 1).withLocalFunction((u, p, f) -> {})).build();
    OdeProblem problem = OdeProblem.builder((t, y, p, f) -> {}).initialState(1).build();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Sundials.backend("java").solve(problem, options, 1))
        .withMessageContaining("OdeFunction");
  }
}
