package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.Event;
import org.sundials4j.EventOccurrence;
import org.sundials4j.Gradient;
import org.sundials4j.Initialization;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolutionPoint;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Daes;

/**
 * Consistent values: at the start, at events and at discontinuities. All expectations are closed
 * forms.
 */
class DaeStartTest {
  /** u' = −u and 0 = v − a u with a = 2, from u = 1 and a guess of v = 0. */
  static DaeProblem.Builder follower() {
    return DaeProblem.builder(
            (t, y, yp, p, residual) -> {
              residual[0] = yp[0] + y[0];
              residual[1] = y[1] - p[0] * y[0];
            })
        .initialState(1, 0)
        .parameters(2)
        .algebraic(1);
  }

  static IntegratorOptions.Builder sensitive() {
    return IntegratorOptions.builder()
        .tolerances(1e-9, 1e-11)
        .sensitivities(Sensitivities.allParameters());
  }

  @OnEachBackend
  void firstOutputShowsCorrectedValuesAndSensitivities(Backend backend) {
    SolutionPoint start =
        backend
            .solve(
                follower().build(),
                sensitive()
                    .sensitivities(Sensitivities.allParameters().andAllInitialValues())
                    .build(),
                0)
            .point(0);
    assertThat(start.state()[0]).isEqualTo(1);
    assertThat(start.state()[1]).isCloseTo(2, within(1e-12));
    assertThat(start.sensitivity(0)).containsExactly(new double[] {0, 1}, within(1e-9));
    assertThat(start.initialStateSensitivity(0)).containsExactly(new double[] {1, 2}, within(1e-9));
    assertThat(start.initialStateSensitivity(1)).containsExactly(new double[] {0, 0}, within(1e-9));
    Gradient gradient =
        backend.gradient(
            follower().build(), Odes.DEFAULTS, Objective.terminal(0, (t, y, p) -> y[1]));
    assertThat(gradient.byParameters()).containsExactly(new double[] {1}, within(1e-7));
    assertThat(gradient.byInitialState()).containsExactly(new double[] {2, 0}, within(1e-7));
  }

  /** T u' = −u and v = a u²/U, so that dv/da = U e^(−2) after a time T. */
  @OnEachBackend
  void accuracyDependsNeitherOnUnitsNorOnMarks(Backend backend) {
    for (double time : new double[] {1e-12, 1e10}) {
      for (double unit : new double[] {1e-12, 1e12}) {
        DaeProblem.Builder unmarked =
            DaeProblem.builder(
                    (t, y, yp, p, residual) -> {
                      residual[0] = 1e7 * (time * yp[0] + y[0]);
                      residual[1] = 1e-9 * (y[1] - p[0] * y[0] * y[0] / unit);
                    })
                .initialTime(1000 * time)
                .initialState(unit, 0)
                .parameters(2)
                .initialization(Initialization.FROM_DIFFERENTIAL_STATE);
        IntegratorOptions options = sensitive().tolerances(1e-7, 1e-10 * unit).build();
        for (DaeProblem problem : List.of(unmarked.build(), unmarked.algebraic(1).build())) {
          double forward = backend.solve(problem, options, 1001 * time).sensitivity(0, 0)[1];
          double adjoint =
              backend.gradient(problem, options, Objective.terminal(1001 * time, (t, y, p) -> y[1]))
                  .byParameters()[0];
          assertThat(new double[] {forward / unit, adjoint / unit})
              .containsExactly(new double[] {Math.exp(-2), Math.exp(-2)}, within(1e-7));
        }
      }
    }
  }

  /** y'² = 1 has two branches, and the run stays on the one that its guess is near. */
  @OnEachBackend
  void restartKeepsTheBranchOfTheSlope(Backend backend) {
    DaeProblem problem =
        DaeProblem.builder((t, y, yp, p, residual) -> residual[0] = yp[0] * yp[0] - 1)
            .initialState(1)
            .initialDerivative(-3)
            .algebraic()
            .discontinuitiesAt(1)
            .build();
    assertThat(backend.solve(problem, Odes.DEFAULTS, 1.5).state(0)[0])
        .isCloseTo(-0.5, within(1e-6));
  }

  /** Full Newton steps on an arctangent diverge from this far. */
  @OnEachBackend
  void lineSearchReachesAFarRoot(Backend backend) {
    DaeProblem problem =
        follower()
            .function(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0] + yp[0] * yp[0] * yp[0] + 10 * y[0];
                  residual[1] = Math.atan(y[1] - 20 * y[0]);
                })
            .build();
    try (Integrator integrator = backend.integrator(problem, Odes.DEFAULTS)) {
      assertThat(integrator.state()).containsExactly(new double[] {1, 20}, within(1e-9));
      assertThat(integrator.derivativeAt(0, 1).state())
          .containsExactly(new double[] {-2, -40}, within(1e-4));
    }
  }

  /** At rest u = √a and v = a u, until the source begins to grow as a (1 + t). */
  @OnEachBackend
  void stateFollowsFromItsDerivative(Backend backend) {
    DaeProblem problem =
        follower()
            .function(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0] + y[0] * y[0] - p[0] * (1 + t);
                  residual[1] = y[1] - p[0] * y[0];
                })
            .parameters(4)
            .initialization(Initialization.FROM_DERIVATIVE)
            .build();
    Trajectory run = backend.solve(problem, sensitive().build(), 0, 0.2);
    assertThat(run.state(0)).containsExactly(new double[] {2, 8}, within(1e-10));
    assertThat(run.sensitivity(0, 0)).containsExactly(new double[] {0.25, 3}, within(1e-8));
    Gradient gradient =
        backend.gradient(problem, sensitive().build(), Objective.terminal(0.2, (t, y, p) -> y[1]));
    assertThat(gradient.byParameters()[0]).isCloseTo(run.sensitivity(1, 0)[1], within(1e-6));
    assertThat(gradient.byInitialState()).containsExactly(0, 0);
  }

  @OnEachBackend
  void valuesDeclaredConsistentAreChecked(Backend backend) {
    DaeProblem.Builder declared =
        follower().initialization(Initialization.CONSISTENT).initialDerivative(-1, 0);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.solve(declared.build(), Odes.DEFAULTS, 1))
        .withMessageContaining("equation 1 has the residual -2.0");
    assertThat(backend.solve(declared.initialState(1, 2.00001).build(), Odes.DEFAULTS, 0).state(0))
        .containsExactly(new double[] {1, 2}, within(1e-10));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.solve(declared.initialDerivative(0, 0).build(), Odes.DEFAULTS, 1))
        .withMessageContaining("equation 0");
  }

  @OnEachBackend
  void higherIndexIsNamed(Backend backend) {
    DaeProblem two =
        Daes.pendulum().toBuilder().initialization(Initialization.FROM_DIFFERENTIAL_STATE).build();
    DaeProblem three =
        DaeProblem.builder(
                (t, z, zp, p, residual) -> {
                  residual[0] = zp[0] - z[2];
                  residual[1] = zp[1] - z[3];
                  residual[2] = zp[2] + z[0] * z[4];
                  residual[3] = zp[3] + z[1] * z[4] + 9.81;
                  residual[4] = z[0] * z[0] + z[1] * z[1] - 1;
                })
            .initialState(1, 0, 0, 0, 0)
            .algebraic(4)
            .build();
    for (DaeProblem problem : List.of(two, three)) {
      assertThat(
              Odes.failure(
                  Reason.NO_CONSISTENT_VALUES, () -> backend.solve(problem, Odes.DEFAULTS, 1)))
          .hasMessageContaining("algebraic block")
          .hasMessageContaining("singular")
          .hasMessageContaining("index is probably above 1");
    }
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                backend.solve(
                    Daes.pendulum(),
                    sensitive()
                        .tolerances(1e-6, 1e-8)
                        .sensitivities(Sensitivities.initialValues(0))
                        .build(),
                    1))
        .withMessageContaining("breaks a constraint");
  }

  @OnEachBackend
  void equationWithoutARootFails(Backend backend) {
    DaeProblem problem =
        follower()
            .function(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0];
                  residual[1] = y[1] * y[1] + 1;
                })
            .initialState(1, 3)
            .build();
    Odes.failure(Reason.NO_CONSISTENT_VALUES, () -> backend.solve(problem, Odes.DEFAULTS, 1));
  }

  /** v falls to 1 at τ = ln a, where u is set back to 1; then v = a e^(τ − t) = a² e^(−t). */
  @OnEachBackend
  void eventOnAnAlgebraicComponentCarriesDerivatives(Backend backend) {
    DaeProblem problem =
        follower()
            .event(Event.when((t, y, p) -> y[1] - 1).then((t, y, p) -> y[0] = 1))
            .quadratures(1, (t, y, p, q) -> q[0] = y[1])
            .build();
    Trajectory run = backend.solve(problem, sensitive().build(), 1);
    EventOccurrence event = run.events().get(0);
    assertThat(event.time()).isCloseTo(Math.log(2), within(1e-7));
    assertThat(event.timeSensitivity(0)).isCloseTo(0.5, within(1e-6));
    assertThat(event.after().state()).containsExactly(new double[] {1, 2}, within(1e-10));
    assertThat(run.sensitivity(0, 0)[1]).isCloseTo(4 / Math.E, within(1e-6));
    // The integral is (a − 1) + (a − a²/e).
    assertThat(run.point(0).quadratureSensitivity(0)[0]).isCloseTo(2 - 4 / Math.E, within(1e-6));
    Objective both =
        Objective.terminal(1, (t, y, p) -> y[1]).plus(Objective.integral(1, (t, y, p) -> y[1]));
    assertThat(backend.gradient(problem, sensitive().build(), both).byParameters()[0])
        .isCloseTo(2, within(1e-6));
  }

  /** v = a sin t reaches 1 at τ = asin(1/a), whose derivative needs ∂F/∂t. */
  @OnEachBackend
  void eventTimeSeesAnAlgebraicEquationThatDependsOnTime(Backend backend) {
    DaeProblem problem =
        follower()
            .function(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0] + y[0];
                  residual[1] = y[1] - p[0] * Math.sin(t);
                })
            .event(Event.when((t, y, p) -> y[1] - 1).stop())
            .build();
    assertThat(backend.solve(problem, sensitive().build(), 1).events().get(0).timeSensitivity(0))
        .isCloseTo(-1 / Math.sqrt(12), within(1e-6));
  }

  /** u' = v, and v jumps from a to 3 a at t = 1. */
  @OnEachBackend
  void algebraicComponentJumpsAtADiscontinuity(Backend backend) {
    DaeProblem problem =
        follower()
            .function(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0] - y[1];
                  residual[1] = y[1] - p[0] * (t < 1 ? 1 : 3);
                })
            .discontinuitiesAt(1)
            .build();
    Trajectory run = backend.solve(problem, sensitive().build(), 2);
    assertThat(run.state(0)).containsExactly(new double[] {9, 6}, within(1e-8));
    assertThat(run.sensitivity(0, 0)).containsExactly(new double[] {4, 3}, within(1e-7));
    assertThat(
            backend.gradient(
                    problem, sensitive().build(), Objective.terminal(2, (t, y, p) -> y[0] + y[1]))
                .byParameters()[0])
        .isCloseTo(7, within(1e-6));
  }

  @OnEachBackend
  void restartIsMadeConsistentAndABadOneChangesNothing(Backend backend) {
    DaeProblem problem =
        follower()
            .initialState(1, 2)
            .initialDerivative(-1, -2)
            .initialization(Initialization.CONSISTENT)
            .build();
    try (Integrator integrator = backend.integrator(problem, Odes.tight().build())) {
      integrator.advanceTo(1);
      integrator.restart(5, 3, 0);
      assertThat(integrator.state()).containsExactly(new double[] {3, 6}, within(1e-10));
      integrator.advanceTo(5.5);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> integrator.restart(problem.withParameters(7)));
      assertThatIllegalArgumentException()
          .isThrownBy(() -> integrator.restart(Odes.circle().build()));
      integrator.advanceTo(6);
      assertThat(integrator.state())
          .containsExactly(new double[] {3 / Math.E, 6 / Math.E}, within(1e-8));
    }
  }
}
