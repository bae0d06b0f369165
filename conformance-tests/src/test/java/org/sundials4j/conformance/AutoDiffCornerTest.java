package org.sundials4j.conformance;

import static java.lang.Math.abs;
import static java.lang.Math.copySign;
import static java.lang.Math.cosh;
import static java.lang.Math.exp;
import static java.lang.Math.expm1;
import static java.lang.Math.log;
import static java.lang.Math.log1p;
import static java.lang.Math.max;
import static java.lang.Math.min;
import static java.lang.Math.pow;
import static java.lang.Math.sinh;
import static java.lang.Math.sqrt;
import static java.lang.Math.tanh;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.Serializable;
import java.util.Arrays;
import java.util.SplittableRandom;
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
import org.sundials4j.autodiff.AutoDiff;

/** Slopes at ties, at signed zeros and near overflow, in every mode. Values are closed forms. */
class AutoDiffCornerTest {
  interface Formula extends Serializable {
    double of(double a, double b);
  }

  private static Arguments at(double a, double b, double byA, double byB, Formula formula) {
    return arguments(new double[] {a, b}, new double[] {byA, byB}, formula);
  }

  static Stream<Arguments> ties() {
    return Stream.of(
        at(0, 0, 3, 0, (a, b) -> 3 * max(a, 0) + 3 * min(a, 0)),
        at(0, 0, 1, 0, (a, b) -> max(0, a) + min(a, 0)),
        at(-0.0, 0, 1, 0, (a, b) -> max(a, 0) + min(0, a)),
        at(2, 2, 1, 1, (a, b) -> max(a, b) + min(a, b)),
        at(2, 2, 1, 1, (a, b) -> max(a, b) + min(b, a)),
        at(0, 0, 1, 0, (a, b) -> max(a, 0) - max(-a, 0)),
        at(2, 2, 1, 1, (a, b) -> 2 * max(b, a) - abs(a - b)),
        at(2, 2, 1, 1, (a, b) -> 2 * min(a, b) + abs(a - b)),
        at(0, 0, 0, 0, (a, b) -> abs(a) - abs(-a)),
        at(0, 0, 0, 0, (a, b) -> min(max(a, 0), 0) + max(min(b, 0), 0)),
        at(0, 0, 0, 0, (a, b) -> max(max(a, b), 0) - max(a, max(0, b))),
        at(0, 0, 0, 0, (a, b) -> abs(a + b) - max(a + b, -a - b)),
        at(0, 0, 1, -1, (a, b) -> copySign(a - b, a - b)),
        at(0, 0, -1, 1, (a, b) -> copySign(abs(a - b), b - a)),
        at(0, 0, 1, -1, (a, b) -> max(exp(a) - exp(b), 0) - max(0, exp(b) - exp(a))),
        // A guarded root has a derivative on its flat side only.
        at(0, 0, 0, 0, (a, b) -> sqrt(2 * 9.81 * max(0, a)) + pow(max(b, 0), 0.3)),
        at(2, 2, 0, 0, (a, b) -> sqrt(max(0, a - b)) - sqrt(max(0, b - a))),
        at(0, 1, 1, 0, (a, b) -> pow(max(a, 0), b)),
        // The side is that on which the inputs grow.
        at(0, 0, 1, 1, (a, b) -> max(0, a) + abs(-b)),
        at(1, 0, 0, 0, (a, b) -> min(a, 1) + max(-b, 0)));
  }

  static Stream<Arguments> signedZeros() {
    return Stream.of(
        at(-3, 0, 6, 0, (a, b) -> copySign(a * a, 0 * a)),
        at(3, 0, 6, 0, (a, b) -> copySign(a * a, 0 * a)),
        at(3, 1, -6, 0, (a, b) -> copySign(a * a, -(a * 0) * b - 0 * b)),
        at(3, -0.0, 6, 0, (a, b) -> copySign(a * a, b + 0)),
        at(-3, 0, -Math.PI, 0, (a, b) -> a * Math.atan2(0 * a, -1)),
        at(-3, 0, 2, 0, (a, b) -> 1 / (0 * a) < 0 ? 2 * a : a),
        at(-3, 0, 2, 0, (a, b) -> Double.isNaN(0 * log(a)) ? 2 * a : a));
  }

  static Stream<Arguments> extremes() {
    double share = 1 / (1 + exp(-1));
    return Stream.of(
        at(0.705, 0, 1, 0, (a, b) -> log(1 + exp(1000 * a)) / 1000),
        at(0.7097, 1000, 1, 0, (a, b) -> log1p(exp(b * a)) / b),
        at(0.705, 0, 0, 0, (a, b) -> exp(1000 * a) / (1 + exp(1000 * a))),
        at(0.705, 0, 0, 0, (a, b) -> exp(1000 * a) * (1 / (1 + exp(1000 * a)))),
        at(-0.705, 0, 0, 0, (a, b) -> 1 / (1 + exp(-1000 * a))),
        at(-0.4, 0, 1000, 0, (a, b) -> log(1 / (1 + exp(-1000 * a)))),
        at(-0.705, 0, 1e6, 0, (a, b) -> 1000 * log(1 / (1 + exp(-1000 * a)))),
        at(-0.705, 0, 1000, 0, (a, b) -> log(pow(1 + exp(-1000 * a), -1))),
        at(0.708, 0.707, share, 1 - share, (a, b) -> log(exp(1000 * a) + exp(1000 * b)) / 1000),
        at(-707, -708, 1e3 * share, 1e3 * (1 - share), (a, b) -> 1e3 * log(exp(a) + exp(b))),
        at(-730, -730, 0.5, 0.5, (a, b) -> log(exp(a) + exp(b))),
        at(0.708, 0.708, 250, -250, (a, b) -> exp(1000 * a) / (exp(1000 * a) + exp(1000 * b))),
        at(0.709, 0, 0, 0, (a, b) -> sinh(1000 * a) / cosh(1000 * a)),
        at(0.3545, 0, 0, 0, (a, b) -> expm1(2000 * a) / (exp(2000 * a) + 1)),
        at(5, 0, 0, 0, (a, b) -> tanh(1000 * a)),
        at(0.709, 0, 1, 0, (a, b) -> log(cosh(1000 * a)) / 1000),
        at(0.709, 0, 500, 0, (a, b) -> log(sqrt(1 + exp(1000 * a)))),
        at(0.709, 0, 1000, 0, (a, b) -> log(a > 0 ? max(exp(1000 * a), 1) : b)),
        at(2, 2, 127.5, -127.5, (a, b) -> pow(a, 1020) / (pow(b, 1020) + pow(a, 1020))),
        at(0.5, 0.5, 520, -520, (a, b) -> pow(a, 1040) / (pow(b, 1040) + pow(a, 1040))),
        at(10, 307, 0, 0, (a, b) -> pow(a, b) / (1 + pow(a, b))),
        at(10, 400, 0, 0, (a, b) -> 1 / (1 + pow(a, b))),
        at(1e-310, 1, 1, 0, (a, b) -> pow(a, b) / (1 + pow(a, b))));
  }

  @ParameterizedTest(name = "{index}: at {0}")
  @MethodSource({"ties", "signedZeros", "extremes"})
  void gradientIsTheSameInEveryMode(double[] y, double[] expected, Formula formula) {
    OdeProblem problem = derive((t, x, p, f) -> f[0] = formula.of(x[0], x[1]), y);
    double[] none = {};
    double[] forward = new double[2];
    for (int k = 0; k < 2; k++) {
      double[] direction = {k == 0 ? -8 : 0, k == 0 ? 0 : -8};
      double[] change = new double[2];
      problem.sensitivityFunction().orElseThrow().evaluate(0, y, none, direction, none, change);
      forward[k] = change[0] / -8;
    }
    double[] reverse = new double[2];
    problem
        .adjointFunction()
        .orElseThrow()
        .evaluate(0, y, none, new double[] {1, 0}, reverse, none);
    double[] row = DerivativeChecks.jacobian(problem, 0, y, none)[0];
    double tolerance = 1e-12 * (1 + DerivativeChecks.largest(expected));
    for (double[] actual : new double[][] {forward, reverse, row}) {
      assertThat(Arrays.stream(actual).allMatch(Double::isFinite)).isTrue();
      assertThat(actual).containsExactly(expected, within(tolerance));
    }
  }

  private static OdeProblem derive(OdeFunction function, double[] y) {
    return AutoDiff.derive(OdeProblem.builder(function).initialState(y).build());
  }

  @Test
  void randomIdentitiesHoldAtTies() {
    SplittableRandom random = new SplittableRandom(3);
    for (int draw = 0; draw < 30; draw++) {
      Formula u = randomCorners(random, 3);
      Formula v = randomCorners(random, 3);
      gradientIsTheSameInEveryMode(
          new double[2],
          new double[] {1, 0},
          (a, b) ->
              a
                  + 2 * max(u.of(a, b), v.of(a, b))
                  - abs(v.of(a, b) - u.of(a, b))
                  - min(u.of(a, b), v.of(a, b))
                  + min(-v.of(a, b), -u.of(a, b)));
    }
  }

  private static Formula randomCorners(SplittableRandom random, int depth) {
    if (depth == 0) {
      int byA = random.nextInt(-1, 2);
      int byB = random.nextInt(-1, 2);
      return (a, b) -> byA * a + byB * Math.sin(b);
    }
    Formula u = randomCorners(random, depth - 1);
    Formula v = randomCorners(random, depth - 1);
    return switch (random.nextInt(3)) {
      case 0 -> (a, b) -> max(u.of(a, b), v.of(a, b));
      case 1 -> (a, b) -> min(u.of(a, b), v.of(a, b));
      default -> (a, b) -> abs(u.of(a, b)) - v.of(a, b);
    };
  }

  @Test
  void longSumsKeepTheirTiesAndRange() {
    double[] y = new double[300];
    OdeFunction function =
        (t, x, p, f) -> {
          double sum = 0;
          double exponentials = 0;
          for (double each : x) {
            sum += Math.sin(each);
            exponentials += exp(704 + 900 * each);
          }
          f[0] = max(sum, 0) + min(sum, 0);
          f[1] = log(exponentials);
        };
    double[][] jacobian = DerivativeChecks.jacobian(derive(function, y), 0, y, new double[0]);
    assertThat(jacobian[0]).containsOnly(1);
    assertThat(jacobian[1]).containsOnly(new double[] {3}, within(1e-12));
  }

  /** With y at rest, s = dy/dp follows s' = 1 − 3 s. */
  @OnEachBackend
  void upwindingFromRest(Backend backend) {
    OdeProblem problem =
        AutoDiff.derive(
            OdeProblem.builder((t, y, p, f) -> f[0] = p[0] - 3 * max(y[0], 0) - 3 * min(y[0], 0))
                .initialState(0)
                .parameters(0)
                .build());
    Objective end = Objective.terminal(1, (t, y, p) -> y[0]);
    assertThat(backend.gradient(problem, IntegratorOptions.defaults(), end).byParameters()[0])
        .isCloseTo(-expm1(-3) / 3, within(1e-4));
  }
}
