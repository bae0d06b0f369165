package org.sundials4j.conformance;

import static org.junit.jupiter.api.Named.named;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.OdeFunction;
import org.sundials4j.RecoverableException;

/** Each way of writing a function that the manual promises, against difference quotients. */
class AutoDiffLanguageTest {
  private static final double[][] MIXING = {{1, 2, 0}, {0, -1, 3}, {0.5, 0, 1}};
  private static final double[] TIMES = {0, 0.5, 1, 2, 4};
  private static final double[] LEVELS = {1, 3, 2, 5, 4};
  private static final double[] SCRATCH = new double[3];

  private enum Law {
    LINEAR,
    SQUARE
  }

  private record Pair(double x, double y) {
    Pair times(Pair other) {
      return new Pair(x * other.x - y * other.y, x * other.y + y * other.x);
    }
  }

  private record Reaction(int from, int to, Law law) {}

  private abstract static class Base implements OdeFunction {
    private static final long serialVersionUID = 1;

    abstract double rate(double x);

    @Override
    public void evaluate(double t, double[] y, double[] p, double[] f) {
      f[0] = rate(y[0]) * p[0];
    }
  }

  private static final class Model extends Base {
    private static final long serialVersionUID = 1;
    private double[] work;
    private double last;

    @SuppressWarnings("unused") // Counting must not get in the way.
    private long calls;

    @Override
    double rate(double x) {
      return x * last;
    }

    @Override
    public synchronized void evaluate(double t, double[] y, double[] p, double[] f) {
      calls++;
      if (work == null) {
        work = new double[y.length];
      }
      last = y[1] * y[2];
      work[1] = last / p[1];
      super.evaluate(t, y, p, f);
      f[1] = work[1];
    }

    void other(double t, double[] y, double[] p, double[] f) {
      f[2] = y[0] * y[1];
    }
  }

  private static double power(double x, int n) {
    return n == 0 ? 1 : x * power(x, n - 1);
  }

  private static double hat(double x) {
    if (x < 0.5) {
      return x * x;
    }
    if (x > 1.5) {
      return 3 - x;
    }
    return Math.sin(x);
  }

  private static double interpolate(double x) {
    int low = 0;
    int high = TIMES.length - 1;
    while (high - low > 1) {
      int middle = (low + high) >>> 1;
      if (TIMES[middle] > x) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return LEVELS[low]
        + (LEVELS[high] - LEVELS[low]) * (x - TIMES[low]) / (TIMES[high] - TIMES[low]);
  }

  private static Named<OdeFunction> way(String name, OdeFunction function) {
    return named(name, function);
  }

  static Stream<Named<OdeFunction>> ways() {
    double[] work = new double[3];
    int[] calls = {0};
    AtomicLong counter = new AtomicLong();
    List<Reaction> reactions =
        List.of(new Reaction(0, 1, Law.LINEAR), new Reaction(1, 2, Law.SQUARE));
    Map<String, Double> rates = Map.of("k", 2.5);
    List<Double> levels = List.of(1.0, 4.0, 9.0);
    DoubleBinaryOperator saturation = (x, half) -> x / (half + x * work.length);
    DoubleUnaryOperator forcing = x -> Math.sin(3 * x);
    DoubleUnaryOperator uptake = x -> x / (1 + x);
    return Stream.of(
        way(
            "captured lambdas of one type",
            (t, y, p, f) -> f[0] = forcing.applyAsDouble(t) * uptake.applyAsDouble(y[0])),
        way("a class with fields, lazy scratch space and a counter", new Model()),
        way("a bound method reference", new Model()::other),
        way(
            "trigonometric functions",
            (t, y, p, f) -> {
              f[0] = Math.sin(y[0]) * Math.cos(y[1]) + Math.tan(y[2] / 2) + Math.toRadians(y[0]);
              f[1] =
                  Math.asin(y[0] / 3)
                      + Math.acos(y[1] / 3) * Math.atan(y[2])
                      + Math.toDegrees(p[0]);
              f[2] = Math.atan2(y[0], -y[1]) + Math.sinh(y[2]) * Math.cosh(p[0]) + Math.tanh(p[1]);
            }),
        way(
            "powers and logarithms",
            (t, y, p, f) -> {
              f[0] = Math.exp(y[0]) + Math.expm1(y[1]) + Math.log(y[2]) + Math.log10(p[0]);
              f[1] = Math.log1p(y[0]) + Math.sqrt(y[1]) + Math.cbrt(-y[2]) + Math.hypot(y[0], p[1]);
              f[2] = Math.pow(y[0], p[0]) + Math.pow(-y[1], 3) + Math.pow(2, y[2]);
            }),
        way(
            "the rest of Math and StrictMath",
            (t, y, p, f) -> {
              f[0] =
                  Math.fma(y[0], y[1], p[0])
                      + Math.copySign(y[2] - 1, y[0] - 1)
                      + Math.scalb(y[1], 3);
              f[1] = (y[0] * 5) % y[1] + Math.IEEEremainder(y[2] * 5, p[0]) + Math.nextUp(y[0]);
              f[1] +=
                  y[0] * (Math.floor(y[1]) + Math.ceil(y[2]) + Math.rint(p[0]) + Math.round(p[1]));
              f[2] =
                  StrictMath.exp(StrictMath.sin(y[0]))
                      * StrictMath.pow(y[1], y[2])
                      * Math.signum(y[0] - 1);
            }),
        way(
            "branches",
            (t, y, p, f) -> {
              f[0] = Math.max(y[0], y[1]) * Math.min(y[2], p[0]) + Math.abs(y[0] - 1) + hat(y[1]);
              if ((t > 1 && y[0] < 1) || !(p[1] <= y[2])) {
                f[1] = y[0] * y[1];
              } else if (Double.compare(y[1], 1) > 0 && Double.isFinite(y[0])) {
                f[2] = y[2] / y[0];
                return;
              }
              boolean high = y[2] >= 1;
              f[2] += high ? y[0] : f[1] * f[0];
            }),
        way(
            "break and continue",
            (t, y, p, f) -> {
              outer:
              for (int i = 0; i < 3; i++) {
                for (int j = 0; j < 3; j++) {
                  if (y[j] < 0.5) {
                    continue;
                  }
                  if (y[i] > 1.5 && y[j] < 1) {
                    continue outer;
                  }
                  f[i] += y[j] * y[i];
                  if (f[i] > 3) {
                    break outer;
                  }
                }
                f[i] *= p[0];
              }
            }),
        way(
            "nested, captured and static arrays",
            (t, y, p, f) -> {
              double[][] local = new double[3][3];
              Arrays.fill(work, p[0]);
              System.arraycopy(y, 0, SCRATCH, 0, 3);
              System.arraycopy(SCRATCH, 0, SCRATCH, 1, 2);
              double[] copy = y.clone();
              copy[0] *= copy[1];
              double[] part = Arrays.copyOfRange(Arrays.copyOf(copy, 4), 1, 4);
              for (int i = 0; i < 3; i++) {
                for (int j = 0; j < 3; j++) {
                  local[i][j] = MIXING[i][j] * SCRATCH[j] * copy[i];
                  work[i] += local[i][j] + part[j];
                }
                f[i] = work[i] * (i > 0 ? f[i - 1] : 1);
              }
            }),
        way(
            "an array or index chosen by the state",
            (t, y, p, f) -> {
              double[] source = y[0] > 1 ? y : p;
              int upwind = y[1] > 1 ? 0 : 1;
              f[upwind] = source[1 - upwind] * y[upwind + 1];
              f[(int) (y[2] * 1.4)] += y[(int) t] * MIXING[(int) t][1] * y[0];
            }),
        way(
            "whole numbers that vary",
            (t, y, p, f) -> {
              f[0] =
                  Math.round(3 * t) % 2 == 0
                      ? y[0]
                      : y[1] * (double) (((long) (5 * y[2]) << 3) / 3 - 7);
              f[Math.floorMod((int) (-4 * t), 3)] +=
                  y[2] * (byte) ((((int) (100 * t)) * 1_000_000_007) >>> 5);
            }),
        way(
            "tables",
            (t, y, p, f) -> {
              int k = 0;
              while (t > TIMES[k + 1]) {
                k++;
              }
              f[0] = LEVELS[k] * y[0] + interpolate(y[1]) * interpolate(t);
              f[1] = LEVELS[-Arrays.binarySearch(TIMES, y[2]) - 1] * y[1];
              f[2] = levels.get(Math.min((int) t, 2)) * y[2];
            }),
        way(
            "an iteration to convergence",
            (t, y, p, f) -> {
              double x = 1;
              double step;
              do {
                step = (x * x * x + p[0] * x - y[0]) / (3 * x * x + p[0]);
                x -= step;
              } while (Math.abs(step) > 1e-14);
              f[0] = x;
            }),
        way(
            "a loop that grows longer with time",
            (t, y, p, f) -> {
              for (int dose = 0; dose < 100 * t; dose++) {
                f[0] += Math.exp(-y[0] * (t - dose / 100.0));
              }
            }),
        way(
            "switches, enums, records and collections",
            (t, y, p, f) -> {
              for (Reaction reaction : reactions) {
                double x = y[reaction.from()];
                f[reaction.to()] +=
                    switch (reaction.law()) {
                      case LINEAR -> rates.get("k") * x;
                      case SQUARE -> power(x, 2);
                    };
              }
              Pair z = new Pair(y[0], y[1]).times(new Pair(p[0], y[2]));
              f[0] =
                  switch ((int) t) {
                    case 0 -> z.x();
                    case 1 -> z.y();
                    default -> z.x() * z.y();
                  };
            }),
        way(
            "lambdas and streams",
            (t, y, p, f) -> {
              Function<Double, Double> boxed = Math::sin;
              DoubleUnaryOperator scaled = x -> p[0] * boxed.apply(x);
              Arrays.setAll(f, i -> saturation.applyAsDouble(y[i], p[1]));
              IntStream.range(0, 2).forEach(i -> f[i] += scaled.applyAsDouble(y[i + 1]));
              f[2] *= Arrays.stream(y).map(x -> x * x).sum();
            }),
        way(
            "counters and guards",
            (t, y, p, f) -> {
              calls[0]++;
              counter.incrementAndGet();
              if (y[0] < 0) {
                throw new RecoverableException("y[0] is " + y[0]);
              }
              f[0] = Math.sqrt(y[0]) * p[0];
            }));
  }

  @ParameterizedTest
  @MethodSource("ways")
  void derivativesHoldFarFromWhereTheyWereMade(OdeFunction function) {
    DerivativeChecks.assertDerived(function);
  }
}
