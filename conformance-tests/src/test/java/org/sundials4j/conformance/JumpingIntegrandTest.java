package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.Derivatives;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;

/** Integrals whose integrands jump. The expected values follow from Leibniz's rule. */
class JumpingIntegrandTest {
  /** y = 10 exp(−0.2 t), which passes the threshold p[1] = 2 at t = 5 log 5. */
  private static final OdeProblem DECAY =
      OdeProblem.builder((t, y, p, ydot) -> ydot[0] = -p[0] * y[0])
          .initialState(10)
          .parameters(0.2, 2)
          .build();

  private static final double CROSSING = 5 * Math.log(5);

  private static void assertGradient(
      Backend backend, InitialValueProblem problem, Objective objective, double... expected) {
    for (Derivatives derivatives : Derivatives.values()) {
      IntegratorOptions options = IntegratorOptions.builder().derivatives(derivatives).build();
      Gradient found = backend.gradient(problem, options, objective);
      double[] actual = {
        found.value(), found.byInitialState()[0], found.byParameters()[0], found.byParameters()[1]
      };
      for (int k = 0; k < actual.length; k++) {
        assertThat(actual[k])
            .as("entry %d with %s", k, derivatives)
            .isCloseTo(expected[k], within(1e-4 * (1 + Math.abs(expected[k]))));
      }
    }
  }

  @OnEachBackend
  void timeAboveAThreshold(Backend backend) {
    Objective above = Objective.integral(24, (t, y, p) -> y[0] > p[1] ? 1 : 0);
    assertGradient(backend, DECAY, above, CROSSING, 0.5, -5 * CROSSING, -2.5);
  }

  @OnEachBackend
  void areaWhileAboveAThreshold(Backend backend) {
    Objective area = Objective.integral(24, (t, y, p) -> y[0] > p[1] ? y[0] : 0);
    assertGradient(backend, DECAY, area, 40, 5, -200, -5);
  }

  @OnEachBackend
  void thresholdOfAnAlgebraicComponent(Backend backend) {
    DaeProblem doubled =
        DaeProblem.builder(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0] + p[0] * y[0];
                  residual[1] = y[1] - 2 * y[0];
                })
            .initialState(10, 20)
            .parameters(0.2, 2)
            .algebraic(1)
            .build();
    Objective above = Objective.integral(24, (t, y, p) -> y[1] > 2 * p[1] ? 1 : 0);
    assertGradient(backend, doubled, above, CROSSING, 0.5, -5 * CROSSING, -2.5);
  }

  @OnEachBackend
  void runBackInTime(Backend backend) {
    Objective below = Objective.integral(-24, (t, y, p) -> y[0] < 25 * p[1] ? 1 : 0);
    assertGradient(backend, DECAY, below, -CROSSING, 0.5, 5 * CROSSING, -2.5);
  }

  @OnEachBackend
  void windowThatOpensAtAParameter(Backend backend) {
    Objective late = Objective.integral(24, (t, y, p) -> t > p[1] ? 1 : 0);
    assertGradient(backend, DECAY, late, 22, 0, 0, -1);
  }

  @OnEachBackend
  void windowThatOpensAtAFixedTime(Backend backend) {
    Objective late = Objective.integral(24, (t, y, p) -> t > 7 ? p[1] : 0);
    assertGradient(backend, DECAY, late, 34, 0, 0, 17);
  }
}
