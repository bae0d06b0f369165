package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.RecoverableException;
import org.sundials4j.Structure;
import org.sundials4j.autodiff.AutoDiff;

/** What is refused, what is followed, and what must not make a NaN. Values are closed forms. */
class AutoDiffSafetyTest {

  private static OdeProblem derive(OdeFunction function, double... y) {
    return AutoDiff.derive(OdeProblem.builder(function).initialState(y).parameters(0).build());
  }

  private static double slope(OdeProblem problem, double y) {
    return DerivativeChecks.jacobian(problem, 0, new double[] {y}, problem.parameters())[0][0];
  }

  private static Arguments refused(String reason, OdeFunction function) {
    return arguments(reason, function);
  }

  private static double guarded(double x) {
    try {
      return new double[] {1, 2}[(int) x];
    } catch (ArrayIndexOutOfBoundsException e) {
      return x;
    }
  }

  private static double halve(double x) {
    return x < 1 ? x : halve(x / 2);
  }

  static Stream<Arguments> refusals() {
    double[] memory = {0};
    AtomicInteger calls = new AtomicInteger();
    Random noise = new Random(1);
    DoubleUnaryOperator one = x -> x;
    DoubleUnaryOperator another = x -> x > 1e6 ? 0 : x;
    return Stream.of(
        refused("Math.random", (t, y, p, f) -> f[0] = y[0] * Math.random()),
        refused("Random.nextDouble", (t, y, p, f) -> f[0] = t > 5 ? noise.nextDouble() : 0),
        refused("System.nanoTime", (t, y, p, f) -> f[0] = (double) System.nanoTime()),
        refused(
            "doubleToRawLongBits",
            (t, y, p, f) -> f[0] = (double) Double.doubleToRawLongBits(y[0])),
        refused("2^53", (t, y, p, f) -> f[0] = (double) (((long) (1e18 * y[0]) + 1) % 2)),
        refused("float", (t, y, p, f) -> f[0] = (float) y[0]),
        refused("earlier call", (t, y, p, f) -> f[0] = memory[0] += y[0]),
        refused("earlier call", (t, y, p, f) -> f[0] = calls.incrementAndGet() > 99 ? y[0] : 0),
        refused("length of an array", (t, y, p, f) -> f[0] = new double[(int) y[0]].length),
        refused("catch", (t, y, p, f) -> f[0] = guarded(y[0])),
        refused("nest", (t, y, p, f) -> f[0] = halve(y[0])),
        refused("always fails", (t, y, p, f) -> f[1] = y[0]),
        refused(
            "Serializable", (t, y, p, f) -> f[0] = one.applyAsDouble(another.applyAsDouble(y[0]))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("refusals")
  void refusalNamesTheMethodAndLine(String reason, OdeFunction function) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> derive(function, 1))
        .withMessageContaining(reason)
        .withMessageMatching(".*AutoDiffSafetyTest\\.\\S+\\(AutoDiffSafetyTest.java:\\d+\\).*");
  }

  @Test
  void integrandMayNotReadWhatTheFunctionLeftBehind() {
    double[] flux = {0};
    OdeProblem problem =
        OdeProblem.builder((t, y, p, f) -> f[0] = flux[0] = -y[0])
            .initialState(1)
            .quadratures(1, (t, y, p, q) -> q[0] = flux[0])
            .build();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> AutoDiff.derive(problem))
        .withMessageContaining("earlier call");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> AutoDiff.derive(Objective.terminal(1, (t, y, p) -> flux[0]), problem))
        .withMessageContaining("earlier call");
  }

  @Test
  void functionThatDiffersFromWhatWasReadIsRefused() {
    Double[] shared = {0.0};
    List<Double> view = Arrays.asList(shared);
    OdeFunction hidden =
        (t, y, p, f) -> {
          shared[0] = y[0];
          f[0] = view.get(0);
        };
    assertThatIllegalArgumentException()
        .isThrownBy(() -> derive(hidden, 1))
        .withMessageContaining("but its bytecode gives")
        .withMessageContaining("AutoDiffSafetyTest.java:");
  }

  @Test
  void roundingInASumThatCancelsIsNoDifference() {
    OdeProblem problem =
        derive((t, y, p, f) -> f[0] = IntStream.range(0, 10).mapToDouble(i -> y[0]).sum() - 1, 0.1);
    assertThat(slope(problem, 1)).isEqualTo(10);
  }

  private static final class Dial {
    double gain = 2;
    boolean squared;
  }

  @Test
  void capturedValuesAreFollowed() {
    Dial dial = new Dial();
    double[] factor = {0};
    List<Double> list = new ArrayList<>(List.of(1.0));
    OdeProblem problem =
        derive(
            (t, y, p, f) ->
                f[0] = dial.gain * factor[0] * list.get(0) * (dial.squared ? y[0] * y[0] : y[0]),
            1);
    assertThat(slope(problem, 10)).isZero();
    factor[0] = 3;
    assertThat(slope(problem, 10)).isEqualTo(6);
    dial.gain = 5;
    assertThat(slope(problem, 10)).isEqualTo(15);
    dial.squared = true;
    assertThat(slope(problem, 10)).isEqualTo(300);
    list.set(0, 2.0);
    assertThat(slope(problem, 10)).isEqualTo(600);
  }

  @OnEachBackend
  void capturedValueThatWidensThePatternIsReported(Backend backend) {
    double[] coupling = {0};
    OdeProblem problem =
        derive(
            (t, y, p, f) -> Arrays.setAll(f, i -> 1 - y[i] + coupling[0] * y[0]), new double[40]);
    coupling[0] = 0.5;
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.solve(problem, IntegratorOptions.defaults(), 1))
        .withMessageContaining("outside the problem's structure");
  }

  @Test
  void derivativeThrowsWhereTheFunctionDoes() {
    OdeProblem problem =
        derive(
            (t, y, p, f) -> {
              if (y[0] < 0) {
                throw new RecoverableException("negative");
              }
              f[0] = y[0] * y[0];
            },
            1);
    assertThatThrownBy(() -> slope(problem, -1)).isInstanceOf(RecoverableException.class);
    assertThat(slope(problem, 3)).isEqualTo(6);
  }

  private static Arguments atZero(String name, double slope, OdeFunction function) {
    return arguments(name, slope, function);
  }

  static Stream<Arguments> singularities() {
    return Stream.of(
        atZero("x^2", 0, (t, y, p, f) -> f[0] = Math.pow(y[0], 2)),
        atZero("x^(2 + p)", 0, (t, y, p, f) -> f[0] = Math.pow(y[0], 2 + p[0])),
        atZero("x^(1 + p)", 1, (t, y, p, f) -> f[0] = Math.pow(y[0], 1 + p[0])),
        atZero("a rate that is zero", 0, (t, y, p, f) -> f[0] = p[0] * p[0] * Math.sqrt(y[0])),
        atZero("x sqrt x", 0, (t, y, p, f) -> f[0] = y[0] * Math.sqrt(y[0])),
        atZero("drag", 0, (t, y, p, f) -> f[0] = y[0] * Math.hypot(y[0], p[0])),
        atZero(
            "log not taken", 2, (t, y, p, f) -> f[0] = y[0] > 0 ? Math.log(y[0]) / p[0] : 2 * y[0]),
        atZero("root not taken", 0, (t, y, p, f) -> f[0] = Math.sqrt(Math.max(y[0] - 1, 0))),
        atZero(
            "a sigmoid that overflows", 0, (t, y, p, f) -> f[0] = 1 / (1 + Math.exp(1000 - y[0]))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("singularities")
  void noNaNAtZero(String name, double slope, OdeFunction function) {
    OdeProblem problem = derive(function, 0);
    double[] zero = {0};
    double[] one = {1};
    double[] change = {0};
    problem.sensitivityFunction().orElseThrow().evaluate(0, zero, zero, one, one, change);
    assertThat(change[0]).isCloseTo(slope, within(0.0));
    assertThat(slope(problem, 0)).isCloseTo(slope, within(0.0));
    double[] byState = {0};
    double[] byParameters = {0};
    problem.adjointFunction().orElseThrow().evaluate(0, zero, zero, one, byState, byParameters);
    assertThat(byState[0]).isCloseTo(slope, within(0.0));
    assertThat(byParameters[0]).isCloseTo(0, within(0.0));
  }

  @Test
  void patternHoldsOnBranchesTakenLater() {
    OdeProblem problem =
        derive(
            (t, y, p, f) -> {
              for (int i = 3; i < y.length - 1; i++) {
                f[i] = t > 5 ? y[i - 3] : y[y[i] > 1 ? i + 1 : i] + y[i - 1];
              }
            },
            new double[100]);
    assertThat(problem.structure()).isEqualTo(Structure.band(3, 1));
  }

  @Test
  void patternHoldsHoweverLongALoopRuns() {
    OdeFunction late =
        (t, y, p, f) -> {
          double a = 0;
          double b = 0;
          double c = 0;
          for (int k = 0; k < t; k++) {
            a = b;
            b = c;
            c = k > 1000 ? y[2] : 0;
          }
          f[0] = a;
        };
    assertThat(derive(late, new double[100]).structure().columns(0, 100)).containsExactly(0, 2);
    OdeFunction writing =
        (t, y, p, f) -> {
          for (int k = 0; k < t; k++) {
            f[0] += k > 1000 ? y[2] : 0;
          }
        };
    assertThat(derive(writing, new double[100]).structure()).isEqualTo(Structure.dense());
  }

  @Test
  void scratchSpaceWrittenOnEveryBranchCouplesNothing() {
    double[] scratch = {0};
    OdeProblem problem =
        derive(
            (t, y, p, f) -> {
              for (int i = 0; i < y.length; i++) {
                if (y[i] > 0 && t > 1) {
                  scratch[0] = y[i];
                } else {
                  scratch[0] = -y[i];
                }
                f[i] = scratch[0];
              }
            },
            new double[100]);
    assertThat(problem.structure()).isEqualTo(Structure.band(0, 0));
  }

  @Test
  void searchFindsTheSameOneOfEqualEntries() {
    double[] knots = {0, 1, 1, 1, 2, 2, 3};
    OdeProblem problem = derive((t, y, p, f) -> f[0] = Arrays.binarySearch(knots, y[0]) * y[0], 0);
    for (double y = -1; y < 4; y += 0.5) {
      assertThat(slope(problem, y)).isCloseTo(Arrays.binarySearch(knots, y), within(0.0));
    }
  }

  @Test
  void fullRowIsTakenInReverse() {
    OdeProblem problem =
        derive(
            (t, y, p, f) -> {
              for (int i = 1; i < y.length; i++) {
                f[i] = y[i] * y[0];
                f[0] += y[i] * y[i];
              }
            },
            new double[200]);
    assertThat(problem.structure().kind()).isEqualTo(Structure.Kind.SPARSE);
    SplittableRandom random = new SplittableRandom(1);
    DerivativeChecks.assertConsistent(
        problem, 0, random.doubles(200).toArray(), new double[1], random);
  }

  @Test
  void survivesSerialization() throws Exception {
    double[] rate = {3};
    OdeProblem copy = Transport.copy(derive((t, y, p, f) -> f[0] = rate[0] * y[0] * y[0], 1));
    assertThat(slope(copy, 2)).isEqualTo(12);
  }

  @Test
  void threadsDoNotShareScratchSpace() {
    double[] scratch = {0};
    OdeProblem problem = derive((t, y, p, f) -> f[0] = (scratch[0] = y[0]) * scratch[0], 1);
    assertThat(IntStream.range(0, 200_000).parallel().allMatch(y -> slope(problem, y) == 2 * y))
        .isTrue();
  }
}
