package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.DaeProblem;
import org.sundials4j.Derivatives;
import org.sundials4j.Event;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.Statistics;
import org.sundials4j.StepReport;
import org.sundials4j.Structure;
import org.sundials4j.catalogue.ClosedForms;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Stepping by hand. Expected values are closed forms. */
class IntegratorTest {
  static Stream<Arguments> methods() {
    return Backends.crossedWith(List.of(Method.bdf(), Method.adams()));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void stepsEndAtTheStopTime(Backend backend, Method method) {
    try (Integrator integrator =
        backend.integrator(
            Odes.circle().build(), Odes.tight().method(method).stopTime(2).build())) {
      long steps = 0;
      while (integrator.time() < 2) {
        double before = integrator.time();
        assertThat(integrator.step()).isGreaterThan(before).isLessThanOrEqualTo(2);
        assertThat(integrator.state()[0]).isCloseTo(Math.cos(integrator.time()), within(1e-7));
        assertThat(integrator.statistics().steps()).isEqualTo(++steps);
      }
      assertThatIllegalStateException()
          .isThrownBy(integrator::step)
          .withMessageContaining("stopTime");
      integrator.stopAt(5);
      assertThat(integrator.advanceTo(5)).isEqualTo(5);
      assertThat(integrator.lastStep().endTime()).isEqualTo(5);
      assertThat(integrator.state()[0]).isCloseTo(Math.cos(5), within(1e-7));
    }
  }

  @ParameterizedTest
  @MethodSource("methods")
  void interpolatesEveryDerivative(Backend backend, Method method) {
    try (Integrator integrator =
        backend.integrator(Odes.decay().build(), Odes.sensitive().method(method).build())) {
      assertThat(integrator.derivativeAt(0, 1).state()).containsExactly(-1);
      integrator.advanceTo(2);
      StepReport step = integrator.lastStep();
      double t = step.startTime() + 0.4 * step.size();
      assertThat(step.order()).isGreaterThanOrEqualTo(4);
      for (int k = 0; k <= 4; k++) {
        double sign = k % 2 == 0 ? 1 : -1;
        double allowed = 1e-8 * Math.pow(30, k);
        assertThat(integrator.derivativeAt(t, k).state()[0])
            .as("derivative %d", k)
            .isCloseTo(sign * Math.exp(-t), within(allowed));
        assertThat(integrator.derivativeAt(t, k).sensitivity(0)[0])
            .isCloseTo(sign * (k - t) * Math.exp(-t), within(4 * allowed));
      }
      assertThatIllegalArgumentException()
          .isThrownBy(() -> integrator.derivativeAt(t, step.order() + 1));
      assertThatIllegalArgumentException()
          .isThrownBy(() -> integrator.at(0.1))
          .withMessageContaining("outside the last step");
    }
  }

  @OnEachBackend
  void reportsOnTheLastStep(Backend backend) {
    try (Integrator integrator = backend.integrator(Odes.decay().build(), Odes.DEFAULTS)) {
      assertThatIllegalStateException().isThrownBy(integrator::lastStep);
      integrator.advanceTo(1);
      StepReport step = integrator.lastStep();
      assertThat(step.endTime() - step.startTime()).isCloseTo(step.size(), within(1e-14));
      assertThat(step.errorWeights()[0])
          .isCloseTo(1 / (1e-6 * Math.exp(-step.startTime()) + 1e-9), withinPercentage(0.01));
      assertThat(Math.abs(step.localErrors()[0] * step.errorWeights()[0])).isBetween(1e-4, 1.0);
      assertThat(step.nextSize() / step.size()).isBetween(0.5, 10.0);
      assertThat(step.nextOrder()).isCloseTo(step.order(), within(1));
      assertThat(step.initialSize()).isBetween(1e-9, 1e-2);
      assertThat(integrator.statistics().workspaceBytes()).isPositive();
    }
  }

  @OnEachBackend
  void restartGivesTheBitsOfAFreshSolverAndStatisticsAddUp(Backend backend) {
    OdeProblem first =
        RobertsonKinetics.problem().toBuilder().quadratures(1, (t, y, p, q) -> q[0] = y[0]).build();
    OdeProblem second = first.withParameters(0.05, 2e4, 1e7).withInitialState(0.9, 0, 0.1);
    IntegratorOptions options =
        IntegratorOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    try (Integrator reused = backend.integrator(first, options);
        Integrator fresh = backend.integrator(second, options)) {
      reused.advanceTo(100);
      Statistics before = reused.statistics();
      reused.restart(second);
      assertThat(reused.time()).isZero();
      assertThat(reused.statistics().steps()).isEqualTo(before.steps());
      reused.advanceTo(10);
      fresh.advanceTo(10);
      assertThat(reused.state()).isEqualTo(fresh.state());
      assertThat(reused.sensitivity(1)).isEqualTo(fresh.sensitivity(1));
      assertThat(reused.quadrature()).isEqualTo(fresh.quadrature());
      for (Counter counter : Counter.values()) {
        assertThat(reused.statistics().count(counter))
            .as("%s", counter)
            .isEqualTo(
                before.count(counter)
                    + fresh.statistics().count(counter)
                    + (counter == Counter.RESTARTS ? 1 : 0));
      }
      assertThat(reused.statistics().workspaceBytes()).isEqualTo(before.workspaceBytes());
    }
  }

  @OnEachBackend
  void aRefusedStepChoosesNoDirection(Backend backend) {
    try (Integrator integrator = backend.integrator(Odes.decay().build(), Odes.tight().build())) {
      integrator.stopAt(0);
      assertThatIllegalStateException().isThrownBy(integrator::step);
      integrator.stopAt(-1);
      assertThat(integrator.step()).isNegative();
    }
  }

  @OnEachBackend
  void restartMayTurnBack(Backend backend) {
    try (Integrator integrator = backend.integrator(Odes.decay().build(), Odes.tight().build())) {
      integrator.stopAt(1);
      integrator.advanceTo(1);
      integrator.restart(1, integrator.state());
      integrator.advanceTo(0);
      assertThat(integrator.state()[0]).isCloseTo(1, within(1e-8));
      integrator.restart(0, 1);
      assertThat(integrator.advanceTo(2)).as("stopAt lasts until a restart").isEqualTo(2);
    }
  }

  @OnEachBackend
  void functionCallsCountEveryCall(Backend backend) {
    for (LinearSolver solver :
        List.of(LinearSolver.band(), LinearSolver.gmres(), LinearSolver.diagonal())) {
      AtomicLong calls = new AtomicLong();
      OdeProblem heat = ClosedForms.heat(8).problem();
      OdeProblem counted =
          heat.toBuilder()
              .function(
                  (t, y, p, ydot) -> {
                    calls.incrementAndGet();
                    heat.function().evaluate(t, y, p, ydot);
                  })
              .build();
      Statistics work =
          backend
              .solve(
                  counted,
                  Odes.sensitive()
                      .derivatives(Derivatives.DIFFERENCES)
                      .linearSolver(solver)
                      .build(),
                  0.1)
              .statistics();
      assertThat(work.functionCalls()).isEqualTo(calls.get());
      assertThat(work.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isPositive();
      assertThat(work.count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isPositive();
    }
  }

  static Stream<Arguments> configurations() {
    return Backends.crossedWith(
        List.of(
            LinearSolver.dense(),
            LinearSolver.band(),
            LinearSolver.sparse(),
            LinearSolver.gmres().withLeftPreconditioner(Preconditioner.band(1, 1))));
  }

  /** Vectors here are too short for SIMD, which allocates until the JIT compiler has been at it. */
  @ParameterizedTest
  @MethodSource("configurations")
  void steppingAllocatesNothing(Backend backend, LinearSolver solver) {
    OdeProblem problem =
        Odes.circle()
            .parameters(1)
            .structure(Structure.band(1, 1))
            .quadratures(1, (t, y, p, q) -> q[0] = y[0])
            .event(Event.when((t, y, p) -> y[0] - 2))
            .build();
    assertStepsAllocateNothing(backend, problem, solver);
  }

  @OnEachBackend
  void steppingADaeAllocatesNothing(Backend backend) {
    DaeProblem problem =
        DaeProblem.builder(
                (t, y, yp, p, residual) -> {
                  residual[0] = yp[0] - y[1];
                  residual[1] = y[1] - p[0] * Math.cos(t);
                })
            .initialState(0, 0)
            .parameters(1)
            .algebraic(1)
            .build();
    assertStepsAllocateNothing(backend, problem, LinearSolver.dense());
  }

  private static void assertStepsAllocateNothing(
      Backend backend, InitialValueProblem problem, LinearSolver solver) {
    com.sun.management.ThreadMXBean threads =
        (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    double[] state = new double[2];
    try (Integrator integrator =
        backend.integrator(problem, Odes.sensitive().linearSolver(solver).build())) {
      long least = Long.MAX_VALUE;
      for (int round = 0; round < 5; round++) {
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int step = 0; step < 1000; step++) {
          integrator.advanceTo(integrator.step() + 0.01);
          integrator.copyState(state);
        }
        least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
      }
      assertThat(least).isZero();
    }
  }
}
