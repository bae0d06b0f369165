package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.Event;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.ReusableSolver;
import org.sundials4j.Sensitivities;
import org.sundials4j.Trajectory;

/** States far from 1, without tolerances to match. Expected values are closed forms. */
class ScalesTest {
  private static final IntegratorOptions GIVEN =
      IntegratorOptions.builder().tolerances(1e-6, 1e-9).build();

  static Stream<Arguments> units() {
    return Backends.crossedWith(List.of(1e-18, 1e-15, 1e-9, 1e-6, 1e12));
  }

  /** Two amounts in a cell react until the scarcer is gone. Any further unknown stays as it is. */
  private static OdeProblem.Builder cell(double volume) {
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              double a = y[0] / volume;
              double b = y[1] / volume;
              ydot[0] = -0.1 * volume * a / (0.1 + a) * b / (0.1 + b);
              ydot[1] = ydot[0];
            })
        .initialState(5 * volume, 3 * volume);
  }

  @ParameterizedTest
  @MethodSource("units")
  void amountsInACellAreRight(Backend backend, double volume) {
    OdeProblem alone = cell(volume).build();
    OdeProblem beside = cell(volume).initialState(5 * volume, 3 * volume, 310).build();
    for (OdeProblem problem : List.of(alone, beside)) {
      assertThat(backend.solve(problem, Odes.DEFAULTS, 100).state(0)[0] / volume)
          .isCloseTo(2, within(1e-5));
      try (Integrator integrator = backend.integrator(problem, Odes.DEFAULTS)) {
        integrator.advanceTo(100);
        assertThat(integrator.state()[0] / volume).isCloseTo(2, within(1e-5));
      }
    }
    assertThat(backend.solve(alone, GIVEN, 100).state(0)[0] / volume).isCloseTo(2, within(1e-3));
  }

  /** y' = u cos 5t + p u − y from 0 is u (cos 5t + 5 sin 5t − exp(−t)) / 26 at p = 0. */
  @ParameterizedTest
  @MethodSource("units")
  void whatStartsAtZeroIsRight(Backend backend, double unit) {
    OdeProblem alone =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = unit * (Math.cos(5 * t) + p[0]) - y[0])
            .initialState(0)
            .parameters(0)
            .quadratures(1, (t, y, p, q) -> q[0] = y[0])
            .build();
    double expected = (Math.cos(50) + 5 * Math.sin(50) - Math.exp(-10)) / 26;
    IntegratorOptions sensitive =
        IntegratorOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    for (OdeProblem problem : List.of(alone, alone.toBuilder().initialState(0, 1).build())) {
      Trajectory run = backend.solve(problem, sensitive, 10);
      assertThat(run.state(0)[0] / unit).isCloseTo(expected, within(2e-5));
      assertThat(run.quadrature(0)[0] / unit).isCloseTo(Math.sin(50) / 5 - expected, within(1e-4));
      assertThat(run.sensitivity(0, 0)[0] / unit).isCloseTo(1 - Math.exp(-10), within(1e-4));
      Objective square = Objective.terminal(10, (t, y, p) -> y[0] * y[0] / unit / unit);
      assertThat(backend.gradient(problem, Odes.DEFAULTS, square).byParameters()[0])
          .isCloseTo(2 * expected * (1 - Math.exp(-10)), within(1e-4));
    }
    DaeProblem implicit =
        DaeProblem.builder(
                (t, y, yp, p, r) -> {
                  r[0] = yp[0] + y[0] - y[1];
                  r[1] = y[1] - unit * Math.sin(5 * t);
                })
            .initialState(0, 0)
            .algebraic(1)
            .build();
    if (unit < 1) {
      assertThat(backend.solve(implicit, Odes.DEFAULTS, 10).state(0)[0] / unit)
          .isCloseTo((Math.sin(50) - 5 * Math.cos(50) + 5 * Math.exp(-10)) / 26, within(2e-5));
    }
  }

  @OnEachBackend
  void tinyDoseIntoAnEmptySystemIsAnInitialValue(Backend backend) {
    OdeProblem dosed =
        Odes.decay()
            .initialState(0)
            .event(Event.when((t, y, p) -> t - 1).then((t, y, p) -> y[0] += 1e-15))
            .build();
    try (Integrator integrator = backend.integrator(dosed, Odes.DEFAULTS)) {
      integrator.advanceTo(4);
      assertThat(integrator.state()[0]).isCloseTo(1e-15 * Math.exp(-3), withinPercentage(0.01));
    }
  }

  @OnEachBackend
  void seedGrowsOnTime(Backend backend) {
    OdeProblem logistic =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] * y[0] * (1 - y[0]))
            .initialState(1e-14, 1)
            .parameters(1)
            .build();
    double half = Math.log(1e14);
    assertThat(backend.solve(logistic, Odes.DEFAULTS, half).state(0)[0])
        .isCloseTo(0.5, within(1e-3));
    assertThat(
            backend.gradient(logistic, Odes.DEFAULTS, Objective.terminal(half, (t, y, p) -> y[0]))
                .byParameters()[0])
        .isCloseTo(half / 4, withinPercentage(0.1));
  }

  @OnEachBackend
  void seedMayBeSwampedByAnInputThatJumps(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = (t > 5 ? p[0] : 0) - y[0])
            .initialState(1e-20)
            .parameters(1)
            .build();
    assertThat(backend.solve(problem, Odes.DEFAULTS, 6).state(0)[0])
        .isCloseTo(1 - Math.exp(-1), within(1e-4));
    assertThat(
            backend.gradient(problem, Odes.DEFAULTS, Objective.terminal(6, (t, y, p) -> y[0]))
                .byParameters()[0])
        .isCloseTo(1 - Math.exp(-1), within(1e-4));
  }

  /** The middle of sin 2πx is 1e-16, and stays the rounding of its neighbours. */
  @OnEachBackend
  void roundingIsNotTakenForASmallScale(Backend backend) {
    OdeProblem heat =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  for (int i = 0; i < 9; i++) {
                    ydot[i] = 100 * ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i < 8 ? y[i + 1] : 0));
                  }
                })
            .initialState(
                IntStream.range(1, 10).mapToDouble(i -> Math.sin(Math.PI * i / 5)).toArray())
            .build();
    assertThat(backend.solve(heat, Odes.DEFAULTS, 0.2).statistics().steps())
        .isEqualTo(backend.solve(heat, GIVEN, 0.2).statistics().steps());
  }

  /** C v' + i = I and v = R i give v = R I (1 − 1/e) after one time constant. */
  @OnEachBackend
  void circuitStartsFromNextToNothing(Backend backend) {
    for (double capacitance : new double[] {1e-6, 1e-12}) {
      for (double start : new double[] {0, 1e-30, 1e-15, 1e-12}) {
        DaeProblem circuit =
            DaeProblem.builder(
                    (t, y, yp, p, residual) -> {
                      residual[0] = capacitance * yp[0] + y[1] - 1e-3;
                      residual[1] = y[0] - 1e3 * y[1];
                    })
                .initialState(start, 0)
                .algebraic(1)
                .build();
        assertThat(backend.solve(circuit, Odes.DEFAULTS, 1e3 * capacitance).state(0)[0])
            .isCloseTo(1 - Math.exp(-1), within(1e-5));
      }
    }
  }

  /** The solution is zero, and what is computed is the rounding of 0.1 · 3 − 0.3. */
  @OnEachBackend
  void balancedBridgeStaysAtZero(Backend backend) {
    DaeProblem bridge =
        DaeProblem.builder(
                (t, y, yp, p, residual) -> {
                  double source = 5 * Math.cos(t);
                  residual[0] = yp[0] - y[1];
                  residual[1] = (source * 0.1 * 3 - y[0] - y[1]) - source * 0.3;
                })
            .initialState(0, 0)
            .algebraic(1)
            .build();
    assertThat(backend.solve(bridge, Odes.DEFAULTS, 10).state(0)[0]).isCloseTo(0, within(1e-12));
  }

  /** log y(T) = −k T, although y(T) is below the absolute tolerance. */
  @OnEachBackend
  void logarithmOfADecayedValueHasItsGradient(Backend backend) {
    OdeProblem decay =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = -p[0] * y[0])
            .initialState(1)
            .parameters(1)
            .build();
    Objective logarithm = Objective.terminal(18, (t, y, p) -> Math.log(y[0]));
    assertThat(backend.gradient(decay, Odes.DEFAULTS, logarithm).byParameters()[0])
        .isCloseTo(-18, within(0.01));
  }

  @OnEachBackend
  void reusedSolverOwesNothingToEarlierScales(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] * Math.cos(t))
            .initialState(0)
            .parameters(1)
            .build();
    try (ReusableSolver<Trajectory> solver = backend.reusable(problem, Odes.DEFAULTS, 10)) {
      for (double unit : new double[] {1e-15, 1, 1e-12, 0}) {
        OdeProblem variant = problem.withParameters(unit);
        assertThat(solver.solve(variant).state(0))
            .isEqualTo(backend.solve(variant, Odes.DEFAULTS, 10).state(0))
            .containsExactly(new double[] {unit * Math.sin(10)}, within(1e-4 * unit));
      }
    }
  }
}
