package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.stream.Stream;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Where and how the solution is delivered. Expected values are closed forms. */
class OutputTimesTest {
  @OnEachBackend
  void oneFarOutputNeedsNoSetting(Backend backend) {
    assertThat(backend.solve(Odes.integralOf(Math::cos).build(), Odes.DEFAULTS, 1000).state(0)[0])
        .isCloseTo(Math.sin(1000), within(2e-3));
    assertThat(
            backend.solve(Odes.integralOf(Math::cos).build(), Odes.tight().build(), 1000)
                .state(0)[0])
        .isCloseTo(0.8268795, within(1e-6));
  }

  @OnEachBackend
  void firstStepDoesNotLeapOverWholePeriods(Backend backend) {
    OdeProblem problem = Odes.integralOf(t -> Math.pow(Math.sin(t), 2)).build();
    assertThat(backend.solve(problem, Odes.DEFAULTS, 200 * Math.PI).state(0)[0])
        .isCloseTo(100 * Math.PI, withinPercentage(0.1));
  }

  @OnEachBackend
  void timesMayIncludeTheStartRepeatAndRunBackwards(Backend backend) {
    for (double sense : new double[] {1, -1}) {
      double[] times = {2, 2, 2 + sense, 2 + sense, 2 + 3 * sense};
      Trajectory run =
          backend.solve(Odes.decay().initialTime(2).build(), Odes.sensitive().build(), times);
      assertThat(run.size()).isEqualTo(times.length);
      for (int k = 0; k < times.length; k++) {
        assertThat(run.time(k)).isEqualTo(times[k]);
        assertThat(run.state(k)[0]).isCloseTo(Math.exp(2 - times[k]), withinPercentage(1e-5));
        assertThat(run.sensitivity(k, 0)[0])
            .isCloseTo((2 - times[k]) * Math.exp(2 - times[k]), within(1e-5));
      }
    }
    assertThat(backend.solve(Odes.decay().build(), Odes.DEFAULTS, 0).statistics().steps()).isZero();
  }

  @OnEachBackend
  void outputsMayBeAsCloseAsDoublesAllow(Backend backend) {
    for (double start : new double[] {0, 1, -1}) {
      double next = Math.nextUp(start);
      assertThat(
              backend.solve(Odes.decay().initialTime(start).build(), Odes.DEFAULTS, next)
                  .state(0)[0])
          .isCloseTo(1, within(1e-12));
      assertThat(
              backend.solve(Odes.decay().initialTime(start).build(), Odes.DEFAULTS, next, start + 1)
                  .state(1)[0])
          .isCloseTo(Math.exp(-1), within(1e-5));
    }
  }

  @OnEachBackend
  void fastTransientAtALateTimeIsResolved(Backend backend) {
    double start = 1.7e9;
    double output = start + 1e-6;
    Trajectory run =
        backend.solve(
            Odes.decay().parameters(1e6).initialTime(start).build(),
            Odes.tight().build(),
            output,
            start + 1);
    assertThat(run.state(0)[0]).isCloseTo(Math.exp(-1e6 * (output - start)), within(1e-8));
  }

  @OnEachBackend
  void runTowardsZeroKeepsTheResolutionThere(Backend backend) {
    OdeProblem logarithm = Odes.integralOf(t -> 1 / t).initialTime(1).build();
    assertThat(backend.solve(logarithm, Odes.tight().build(), 1e-20).state(0)[0])
        .isCloseTo(Math.log(1e-20), within(1e-5));
  }

  @OnEachBackend
  void nothingIsEvaluatedBeyondTheLastOutput(Backend backend) {
    OdeProblem ends =
        Odes.integralOf(
                t -> {
                  assertThat(t).isBetween(0.1, 0.7);
                  return 2 * t;
                })
            .initialTime(0.1)
            .build();
    assertThat(backend.solve(ends, Odes.DEFAULTS, 0.7).state(0)[0]).isCloseTo(0.48, within(1e-5));
  }

  @OnEachBackend
  void intermediateOutputsDoNotChangeTheResult(Backend backend) {
    OdeProblem problem = RobertsonKinetics.problem();
    assertThat(backend.solve(problem, Odes.DEFAULTS, 0.1, 1, 10, 100).state(3))
        .isEqualTo(backend.solve(problem, Odes.DEFAULTS, 100).state(0));
  }

  @OnEachBackend
  void continuousOutputCoversTheWholeRun(Backend backend) {
    for (Method method : List.of(Method.bdf(), Method.adams())) {
      for (double end : new double[] {3, -3}) {
        Trajectory run =
            backend.solve(
                Odes.decay().build(),
                Odes.sensitive().method(method).continuousOutput(true).build(),
                end);
        for (int k = 0; k <= 100; k++) {
          double t = end * k / 100;
          assertThat(run.at(t).state()[0]).isCloseTo(Math.exp(-t), withinPercentage(1e-5));
          assertThat(run.at(t).sensitivity(0)[0]).isCloseTo(-t * Math.exp(-t), within(1e-5));
        }
        assertThatIllegalArgumentException()
            .isThrownBy(() -> run.at(1.01 * end))
            .withMessageContaining("outside the run");
      }
    }
    assertThatIllegalStateException()
        .isThrownBy(() -> backend.solve(Odes.decay().build(), Odes.DEFAULTS, 1).at(0.5))
        .withMessageContaining("continuousOutput");
  }

  @OnEachBackend
  void csvHoldsEveryQuantityWithAllDigits(Backend backend) {
    Trajectory run =
        backend.solve(
            Odes.decay().quadratures(1, (t, y, p, q) -> q[0] = y[0]).build(),
            Odes.tight().sensitivities(Sensitivities.allParameters().andAllInitialValues()).build(),
            0,
            1);
    List<String> lines = run.toCsv().lines().toList();
    assertThat(lines)
        .hasSize(3)
        .startsWith(
            "t,y[0],dy[0]/dp[0],dy[0]/dy0[0],q[0],dq[0]/dp[0],dq[0]/dy0[0]",
            "0.0,1.0,0.0,1.0,0.0,0.0,0.0");
    double[] last =
        Stream.of(lines.get(2).split(",", -1)).mapToDouble(Double::parseDouble).toArray();
    double e = Math.exp(-1);
    assertThat(last)
        .containsExactly(new double[] {1, e, -e, e, 1 - e, 2 * e - 1, 1 - e}, within(1e-8));
    assertThat(last[1]).isEqualTo(run.state(1)[0]);
  }

  @OnEachBackend
  void problemsOptionsAndResultsSurviveSerialization(Backend backend) throws Exception {
    OdeProblem problem =
        Transport.copy(
            Odes.fallingBall().event(Odes.bounce()).structure(Structure.band(1, 1)).build());
    IntegratorOptions options =
        Transport.copy(
            Odes.sensitive()
                .continuousOutput(true)
                .linearSolver(
                    LinearSolver.gmres().withLeftPreconditioner(Preconditioner.band(1, 1)))
                .build());
    Trajectory run = Transport.copy(backend.solve(problem, options, 1));
    assertThat(run.events().get(0).time()).isCloseTo(Math.sqrt(2 / 9.81), within(1e-8));
    assertThat(run.at(0.2).state()[1]).isCloseTo(-0.2 * 9.81, within(1e-8));
  }
}
