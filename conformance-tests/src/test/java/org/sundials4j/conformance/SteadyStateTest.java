package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.conformance.Odes.failure;
import static org.sundials4j.conformance.Roots.DEFAULTS;
import static org.sundials4j.conformance.Roots.SENSITIVE;

import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.sundials4j.Backend;
import org.sundials4j.Event;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.OdeProblem;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Steady states and their sensitivities, against closed forms. */
class SteadyStateTest {
  @OnEachBackend
  void newtonFindsAnIsolatedOneWithoutIntegrating(Backend backend) {
    OdeProblem production =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] - p[1] * y[0] * y[0])
            .initialState(1)
            .parameters(8, 2)
            .build();
    NonlinearSolution rest = backend.steadyState(production, SENSITIVE);
    assertThat(new double[] {rest.state()[0], rest.sensitivity(0)[0], rest.sensitivity(1)[0]})
        .containsExactly(new double[] {2, 0.125, -0.5}, within(1e-9));
    assertThat(rest.statistics().steps()).isZero();
  }

  /** A ⇌ B ⇌ C holds the total, and comes to rest in the ratio 1 : K1 : K1 K2. */
  @OnEachBackend
  void conservationIsKept(Backend backend) {
    SplittableRandom random = new SplittableRandom(7);
    for (int trial = 0; trial < 24; trial++) {
      double speed = Math.pow(10, trial % 6 * 3 - 9);
      double k1 = random.nextDouble(0.1, 10);
      double k2 = random.nextDouble(0.1, 10);
      double[] start = random.doubles(3).toArray();
      OdeProblem isomers =
          OdeProblem.builder(
                  (t, y, p, ydot) -> {
                    ydot[0] = speed * (y[1] - p[0] * y[0]);
                    ydot[2] = speed * (p[1] * y[1] - y[2]);
                    ydot[1] = speed * (p[0] * y[0] - y[1] - p[1] * y[1] + y[2]);
                  })
              .initialState(start)
              .parameters(k1, k2)
              .build();
      if (trial % 5 < 2) {
        isomers = withExactDerivatives(isomers, speed);
      }
      NonlinearOptions.Builder options = SENSITIVE.toBuilder().typicalResidual(speed);
      if (trial >= 12) {
        options.linearSolver(LinearSolver.gmres());
      }
      NonlinearSolution rest = backend.steadyState(isomers, options.build());
      double shares = 1 + k1 + k1 * k2;
      double a = DoubleStream.of(start).sum() / shares;
      assertThat(rest.state())
          .as("trial %d", trial)
          .containsExactly(new double[] {a, a * k1, a * k1 * k2}, within(1e-7));
      assertThat(rest.sensitivity(1)[0]).isCloseTo(-a * k1 / shares, within(1e-7));
      assertThat(rest.statistics().steps()).isPositive();
    }
  }

  /** The rates are linear in y, so they are their own derivative by it. */
  private static OdeProblem withExactDerivatives(OdeProblem isomers, double speed) {
    return isomers.toBuilder()
        .sensitivityFunction(
            (t, y, p, dy, dp, df) -> {
              isomers.function().evaluate(t, dy, p, df);
              df[0] -= speed * dp[0] * y[0];
              df[1] += speed * (dp[0] * y[0] - dp[1] * y[1]);
              df[2] += speed * dp[1] * y[1];
            })
        .build();
  }

  /** A + B ⇌ C from (p, 2, 0), with both rate constants 1: (p − c)(2 − c) = c. */
  @OnEachBackend
  void aConservedTotalMayBeAParameter(Backend backend) {
    OdeProblem binding =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[2] = y[0] * y[1] - y[2];
                  ydot[0] = -ydot[2];
                  ydot[1] = -ydot[2];
                })
            .initialState(3, (p, y) -> System.arraycopy(new double[] {p[0], 2}, 0, y, 0, 2))
            .parameters(2)
            .quadratures(1, (t, y, p, qdot) -> qdot[0] = y[2])
            .build();
    NonlinearSolution rest = backend.steadyState(binding, SENSITIVE);
    assertThat(rest.state()).containsExactly(new double[] {1, 1, 1}, within(1e-7));
    assertThat(rest.sensitivity(0)[2]).isCloseTo(1.0 / 3, within(1e-7));
  }

  @OnEachBackend
  void robertsonEndsAsItsLastSpecies(Backend backend) {
    assertThat(backend.steadyState(RobertsonKinetics.problem(), DEFAULTS).state())
        .containsExactly(new double[] {0, 0, 1}, within(1e-7));
  }

  /** Near y = 0.82, |f| has a minimum that holds up Newton's method; the flow passes it. */
  @OnEachBackend
  void integrationTakesOverWhenNewtonFails(Backend backend) {
    OdeProblem cubic =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = 2 * y[0] - Math.pow(y[0], 3) - p[0])
            .initialState(1.3)
            .parameters(4)
            .build();
    NonlinearSolution rest =
        backend.steadyState(cubic, SENSITIVE.toBuilder().maxIterations(3).build());
    assertThat(rest.state()[0]).isCloseTo(-2, within(1e-8));
    assertThat(rest.sensitivity(0)[0]).isCloseTo(-0.1, within(1e-8));
    assertThat(rest.statistics().steps()).isPositive();
  }

  @OnEachBackend
  void timeAndEventsAreHeeded(Backend backend) {
    OdeProblem fading =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = 3 + Math.exp(-t) - y[0])
            .initialState(0)
            .build();
    assertThat(backend.steadyState(fading, DEFAULTS).state()[0]).isCloseTo(3, within(1e-7));
    OdeProblem switched =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = (t < 1e5 ? 0 : 5) - y[0])
            .initialState(0)
            .discontinuitiesAt(1e5)
            .build();
    assertThat(backend.steadyState(switched, DEFAULTS).state()[0]).isCloseTo(5, within(1e-7));
    OdeProblem kicked =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = y[0] - Math.pow(y[0], 3))
            .initialState(1)
            .event(Event.when((t, y, p) -> t - 100).then((t, y, p) -> y[0] -= 3))
            .build();
    assertThat(backend.steadyState(kicked, DEFAULTS).state()[0]).isCloseTo(-1, within(1e-7));
    OdeProblem stopped = fading.toBuilder().event(Event.when((t, y, p) -> y[0] - 1).stop()).build();
    failure(Reason.NO_STEADY_STATE, () -> backend.steadyState(stopped, DEFAULTS));
  }

  @OnEachBackend
  void aDriftNeverComesToRest(Backend backend) {
    for (double speed : new double[] {1, 1e-14}) {
      OdeProblem drift =
          OdeProblem.builder((t, y, p, ydot) -> ydot[0] = speed).initialState(1).build();
      assertThat(
              failure(Reason.NO_STEADY_STATE, () -> backend.steadyState(drift, DEFAULTS))
                  .bestPoint())
          .isPresent();
    }
  }
}
