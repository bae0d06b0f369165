package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.CrossValidation;
import org.sundials4j.DaeProblem;
import org.sundials4j.Gradient;
import org.sundials4j.GradientCheck;
import org.sundials4j.Initialization;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Objective;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Daes;
import org.sundials4j.catalogue.Reference;
import org.sundials4j.catalogue.RobertsonKinetics;

/** The catalogue's DAEs against published values, closed forms and each other. */
class DaeCatalogueTest {
  @OnEachBackend
  void akzoNobelConvergesToItsPublishedValues(Backend backend) {
    double[] published =
        Daes.AKZO_NOBEL.values().stream().mapToDouble(Double::doubleValue).toArray();
    for (double tolerance : new double[] {1e-5, 1e-8, 1e-11}) {
      double[] y =
          backend
              .solve(
                  Daes.akzoNobel(),
                  IntegratorOptions.builder().tolerances(tolerance, tolerance / 1000).build(),
                  180)
              .state(0);
      assertRelative(y, published, 50 * tolerance);
    }
  }

  @OnEachBackend
  void akzoNobelStartsWithTheTrueSlopeOfItsAlgebraicComponent(Backend backend) {
    try (Integrator integrator = backend.integrator(Daes.akzoNobel(), Odes.DEFAULTS)) {
      double[] y = integrator.state();
      double[] yp = integrator.derivativeAt(0, 1).state();
      assertRelative(
          new double[] {y[5], yp[5]},
          new double[] {115.83 * y[0] * y[3], 115.83 * (yp[0] * y[3] + y[0] * yp[3])},
          1e-6);
    }
  }

  private static void assertRelative(double[] actual, double[] expected, double tolerance) {
    for (int i = 0; i < expected.length; i++) {
      assertThat(actual[i])
          .as("component %d", i)
          .isCloseTo(expected[i], within(tolerance * Math.abs(expected[i])));
    }
  }

  @OnEachBackend
  void robertsonGivesWhatItsOdeFormGives(Backend backend) {
    IntegratorOptions options = IntegratorOptions.builder().tolerances(1e-8, 1e-13).build();
    IntegratorOptions sensitive =
        options.toBuilder()
            .tolerances(1e-8, 1e-14)
            .sensitivities(Sensitivities.allParameters())
            .build();
    Trajectory ode = backend.solve(RobertsonKinetics.problem(), sensitive, 4000);
    Trajectory dae = backend.solve(Daes.robertson(), sensitive, 4000);
    assertRelative(dae.state(0), ode.state(0), 1e-5);
    for (int j = 0; j < 3; j++) {
      assertRelative(dae.sensitivity(0, j), ode.sensitivity(0, j), 1e-4);
    }
    Objective objective =
        Objective.integral(4e7, (t, y, p) -> y[0])
            .plus(Objective.terminal(4e5, (t, y, p) -> 1e5 * y[2]));
    assertRelative(
        backend.gradient(Daes.robertson(), options, objective).byParameters(),
        backend.gradient(RobertsonKinetics.problem(), options, objective).byParameters(),
        1e-4);
  }

  static Stream<Arguments> heatSolvers() {
    Preconditioner rows = Preconditioner.band(1, 1);
    return Backends.crossedWith(
        List.of(
            LinearSolver.dense(),
            LinearSolver.band(),
            LinearSolver.sparse(),
            LinearSolver.diagonal(),
            LinearSolver.gmres().withLeftPreconditioner(rows),
            LinearSolver.biCgStab().withLeftPreconditioner(rows),
            LinearSolver.tfqmr().withLeftPreconditioner(rows)));
  }

  /** Closed form: the start is an eigenvector of the differences. */
  @ParameterizedTest
  @MethodSource("heatSolvers")
  void heatDecaysAtItsEigenvalue(Backend backend, LinearSolver solver) {
    DaeProblem heat = Daes.heat(10);
    double eigenvalue = 4 * 81 * Math.pow(Math.sin(Math.PI / 18), 2);
    double[] expected =
        DoubleStream.of(heat.initialState())
            .map(u -> u * Math.exp(-1.5 * eigenvalue * 0.05))
            .toArray();
    Trajectory run =
        backend.solve(
            heat,
            IntegratorOptions.builder()
                .tolerances(1e-7, 1e-9)
                .linearSolver(solver)
                .sensitivities(Sensitivities.parameters(0))
                .build(),
            0.05);
    assertThat(run.state(0)).containsExactly(expected, within(2e-6));
    assertThat(run.sensitivity(0, 0))
        .containsExactly(
            DoubleStream.of(expected).map(u -> -eigenvalue * 0.05 * u).toArray(), within(2e-6));
  }

  /** Closed form: the capacitor's voltage v obeys τ v' + v = 5 cos ωt, with τ = (R1 + R2) C. */
  @OnEachBackend
  void circuitKeepsTheCapacitorsVoltageAndFollowsItsSource(Backend backend) {
    Trajectory run =
        backend.solve(Daes.circuit(), Odes.tight().tolerances(1e-10, 1e-10).build(), 0, 2e-3);
    assertThat(run.state(0)[0] - run.state(0)[1]).isCloseTo(0, within(1e-12));

    for (int k = 0; k < run.size(); k++) {
      double phase = 1000 * run.time(k);
      double v = 5.0 / 17 * (Math.cos(phase) + 4 * Math.sin(phase) - Math.exp(-phase / 4));
      double second = 0.75 * (5 * Math.cos(phase) - v);
      assertThat(run.state(k)).containsExactly(new double[] {second + v, second}, within(1e-8));
    }
  }

  /** Where a voltage passes zero, IDAS takes tens of thousands of steps at some of these. */
  @Test
  void javaDoesNotCycleBetweenOrdersOneAndTwo() {
    for (double tolerance = 1e-8; tolerance > 1e-11; tolerance /= 1.3) {
      IntegratorOptions options =
          IntegratorOptions.builder().tolerances(tolerance, tolerance / 1000).build();
      assertThat(Sundials.backend("java").solve(Daes.circuit(), options, 2e-3).statistics().steps())
          .isLessThan(1000);
    }
  }

  @OnEachBackend
  void varyingMassFollowsItsClosedFormInBothDirections(Backend backend) {
    IntegratorOptions options = IntegratorOptions.builder().tolerances(1e-9, 1e-11).build();
    for (double end : new double[] {2, -1}) {
      Gradient gradient =
          backend.gradient(
              Daes.varyingMass(), options, Objective.terminal(end, (t, y, p) -> y[0] + y[1]));
      double decay = Math.exp(-0.7 * end);
      assertThat(gradient.value()).isCloseTo(decay + 2 + Math.sin(3 * end), within(1e-7));
      assertThat(gradient.byParameters())
          .containsExactly(new double[] {-end * decay, end * Math.cos(3 * end)}, within(1e-5));
      assertThat(gradient.byInitialState()).containsExactly(new double[] {decay, 1}, within(1e-5));
    }
  }

  /** Closed form: half a period from 60° is 2 K / √g, with K(sin 30°) = 1.6857503548. */
  @OnEachBackend
  void pendulumSwingsOverInHalfItsPeriod(Backend backend) {
    Daes.Entry entry = Daes.all().get(Daes.all().size() - 1);
    double half = 2 * 1.6857503548 / Math.sqrt(9.81);
    IntegratorOptions options =
        entry.options().toBuilder().sensitivities(Sensitivities.allParameters()).build();
    Trajectory run = backend.solve(entry.problem(), options, 0, half / 2, half);
    assertThat(Arrays.copyOf(run.state(2), 4))
        .containsExactly(new double[] {-Math.sqrt(0.75), -0.5, 0, 0}, within(2e-5));
    // λ starts at g/2, and the motion depends on t √g only.
    assertThat(run.sensitivity(0, 0)[4]).isCloseTo(0.5, within(1e-4));
    assertThat(run.sensitivity(1, 0)[0]).isCloseTo(run.state(1)[2] * half / 4 / 9.81, within(1e-5));
    double[] ends =
        DoubleStream.of(9.8, 9.82)
            .map(
                g ->
                    backend.solve(
                            entry.problem().toBuilder()
                                .parameters(g)
                                .initialization(Initialization.AS_GIVEN)
                                .build(),
                            entry.options(),
                            half / 2)
                        .state(0)[0])
            .toArray();
    assertThat(run.sensitivity(1, 0)[0]).isCloseTo((ends[1] - ends[0]) / 0.02, within(1e-3));
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                backend.gradient(
                    entry.problem(), entry.options(), Objective.terminal(1, (t, y, p) -> y[0])))
        .withMessageContaining("index at most 1");
  }

  static List<Daes.Entry> all() {
    return Daes.all();
  }

  @ParameterizedTest
  @MethodSource("all")
  void backendsAgree(Daes.Entry each) {
    for (Sensitivities.Corrector corrector :
        List.of(Sensitivities.Corrector.STAGGERED, Sensitivities.Corrector.SIMULTANEOUS)) {
      CrossValidation validation =
          CrossValidation.of(
              each.problem(),
              each.options().toBuilder()
                  .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
                  .build(),
              0,
              each.end());
      assertThat(validation.agrees()).as(validation.report()).isTrue();
      for (Reference known : each.references()) {
        assertThat(Stream.of(validation.first(), validation.second()).map(known::digitsIn))
            .as("%s", known)
            .allMatch(digits -> digits >= known.digits());
      }
    }
  }

  static Stream<Arguments> upToIndexOne() {
    return Backends.crossedWith(Daes.upToIndexOne());
  }

  @ParameterizedTest
  @MethodSource("upToIndexOne")
  void adjointForwardSensitivitiesAndDifferencesAgree(Backend backend, Daes.Entry each) {
    int last = each.problem().size() > 10 ? 23 : each.problem().size() - 1;
    double end = each.end();
    Objective objective =
        Objective.integral(end, (t, y, p) -> y[last] / end)
            .plus(Objective.sum(new double[] {0, end / 3, end}, (k, y, p) -> y[last] + k * y[0]));
    GradientCheck check =
        GradientCheck.of(
            backend,
            each.problem(),
            each.options().toBuilder().checkpoints(Checkpoints.every(20)).build(),
            objective);
    assertThat(check.agrees()).as(check.report()).isTrue();
  }
}
