package org.sundials4j.catalogue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearProblem;

/** The fourteen square systems of Moré, Garbow and Hillstrom (1981), in MINPACK's 22 sizes. */
public final class MinpackSystems {
  /** One system in one size, from its standard start. */
  public record Entry(String name, NonlinearProblem problem) {
    /** Returns the system from a multiple of its start; a start of zero becomes that multiple. */
    public NonlinearProblem from(int factor) {
      double[] start = problem.initialGuess();
      boolean zero = factor > 1 && DoubleStream.of(start).allMatch(x -> x == 0);
      return problem.withInitialGuess(
          DoubleStream.of(start).map(x -> zero ? factor : factor * x).toArray());
    }

    @Override
    public String toString() {
      return name;
    }
  }

  private MinpackSystems() {}

  public static List<Entry> all() {
    List<Entry> all = new ArrayList<>();
    all.add(of("Rosenbrock", MinpackSystems::rosenbrock, -1.2, 1));
    all.add(of("Powell singular", MinpackSystems::powellSingular, 3, -1, 0, 1));
    all.add(of("Powell badly scaled", MinpackSystems::powellBadlyScaled, 0, 1));
    all.add(of("Wood", MinpackSystems::wood, -3, -1, -3, -1));
    all.add(of("helical valley", MinpackSystems::helicalValley, -1, 0, 0));
    add(all, "Watson", MinpackSystems::watson, (j, n) -> 0, 6, 9);
    add(all, "Chebyquad", MinpackSystems::chebyquad, (j, n) -> j / (n + 1), 5, 6, 7, 8, 9);
    add(all, "Brown almost-linear", MinpackSystems::brown, (j, n) -> 0.5, 10, 30, 40);
    DoubleBinaryOperator parabola = (j, n) -> j / (n + 1) * (j / (n + 1) - 1);
    add(all, "boundary value", MinpackSystems::boundaryValue, parabola, 10);
    add(all, "integral equation", MinpackSystems::integralEquation, parabola, 1, 10);
    add(all, "trigonometric", MinpackSystems::trigonometric, (j, n) -> 1 / n, 10);
    add(all, "variably dimensioned", MinpackSystems::variablyDimensioned, (j, n) -> 1 - j / n, 10);
    add(all, "Broyden tridiagonal", MinpackSystems::broydenTridiagonal, (j, n) -> -1, 10);
    add(all, "Broyden banded", MinpackSystems::broydenBanded, (j, n) -> -1, 10);
    return all;
  }

  /** Returns a system by name, such as {@code Chebyquad 8}. */
  public static NonlinearProblem named(String name) {
    return all().stream()
        .filter(each -> each.name().equals(name))
        .findAny()
        .orElseThrow()
        .problem();
  }

  private static Entry of(String name, NonlinearFunction function, double... start) {
    return new Entry(name, NonlinearProblem.builder(function).initialGuess(start).build());
  }

  private static void add(
      List<Entry> all,
      String name,
      NonlinearFunction function,
      DoubleBinaryOperator start,
      int... sizes) {
    for (int n : sizes) {
      double[] guess =
          IntStream.rangeClosed(1, n).mapToDouble(j -> start.applyAsDouble(j, n)).toArray();
      all.add(of(name + " " + n, function, guess));
    }
  }

  static void rosenbrock(double[] x, double[] p, double[] f) {
    f[0] = 1 - x[0];
    f[1] = 10 * (x[1] - x[0] * x[0]);
  }

  static void powellSingular(double[] x, double[] p, double[] f) {
    f[0] = x[0] + 10 * x[1];
    f[1] = Math.sqrt(5) * (x[2] - x[3]);
    f[2] = Math.pow(x[1] - 2 * x[2], 2);
    f[3] = Math.sqrt(10) * Math.pow(x[0] - x[3], 2);
  }

  static void powellBadlyScaled(double[] x, double[] p, double[] f) {
    f[0] = 1e4 * x[0] * x[1] - 1;
    f[1] = StrictMath.exp(-x[0]) + StrictMath.exp(-x[1]) - 1.0001;
  }

  static void wood(double[] x, double[] p, double[] f) {
    double a = x[1] - x[0] * x[0];
    double b = x[3] - x[2] * x[2];
    f[0] = -200 * x[0] * a - (1 - x[0]);
    f[1] = 200 * a + 20.2 * (x[1] - 1) + 19.8 * (x[3] - 1);
    f[2] = -180 * x[2] * b - (1 - x[2]);
    f[3] = 180 * b + 20.2 * (x[3] - 1) + 19.8 * (x[1] - 1);
  }

  static void helicalValley(double[] x, double[] p, double[] f) {
    double theta =
        x[0] == 0
            ? Math.copySign(0.25, x[1])
            : Math.atan(x[1] / x[0]) / (2 * Math.PI) + (x[0] < 0 ? 0.5 : 0);
    f[0] = 10 * (x[2] - 10 * theta);
    f[1] = 10 * (Math.hypot(x[0], x[1]) - 1);
    f[2] = x[2];
  }

  static void watson(double[] x, double[] p, double[] f) {
    for (int i = 1; i <= 29; i++) {
      double s = i / 29.0;
      double value = 0;
      double slope = 0;
      for (int j = x.length - 1; j >= 0; j--) {
        slope = slope * s + value;
        value = value * s + x[j];
      }
      double error = slope - value * value - 1;
      double power = 1 / s;
      for (int k = 0; k < x.length; k++, power *= s) {
        f[k] += power * (k - 2 * s * value) * error;
      }
    }
    double c = x[1] - x[0] * x[0] - 1;
    f[0] += x[0] * (1 - 2 * c);
    f[1] += c;
  }

  static void chebyquad(double[] x, double[] p, double[] f) {
    for (double node : x) {
      double z = 2 * node - 1;
      double before = 1;
      double polynomial = z;
      for (int k = 0; k < x.length; k++) {
        f[k] += polynomial / x.length;
        double next = 2 * z * polynomial - before;
        before = polynomial;
        polynomial = next;
      }
    }
    for (int k = 2; k <= x.length; k += 2) {
      f[k - 1] += 1.0 / (k * k - 1);
    }
  }

  static void brown(double[] x, double[] p, double[] f) {
    double sum = DoubleStream.of(x).sum();
    Arrays.setAll(f, k -> x[k] + sum - (x.length + 1));
    f[x.length - 1] = DoubleStream.of(x).reduce(1, (a, b) -> a * b) - 1;
  }

  static void boundaryValue(double[] x, double[] p, double[] f) {
    double h = 1.0 / (x.length + 1);
    Arrays.setAll(
        f, k -> 2 * x[k] - at(x, k - 1) - at(x, k + 1) + h * h * cube(x[k] + (k + 1) * h + 1) / 2);
  }

  static void integralEquation(double[] x, double[] p, double[] f) {
    double h = 1.0 / (x.length + 1);
    for (int k = 0; k < x.length; k++) {
      f[k] = x[k];
      for (int j = 0; j < x.length; j++) {
        double green = (Math.min(j, k) + 1) * h * (1 - (Math.max(j, k) + 1) * h);
        f[k] += h / 2 * green * cube(x[j] + (j + 1) * h + 1);
      }
    }
  }

  static void trigonometric(double[] x, double[] p, double[] f) {
    double sum = DoubleStream.of(x).map(StrictMath::cos).sum();
    Arrays.setAll(
        f, k -> x.length - sum + (k + 1) * (1 - StrictMath.cos(x[k])) - StrictMath.sin(x[k]));
  }

  static void variablyDimensioned(double[] x, double[] p, double[] f) {
    double s = IntStream.range(0, x.length).mapToDouble(j -> (j + 1) * (x[j] - 1)).sum();
    Arrays.setAll(f, k -> x[k] - 1 + (k + 1) * s * (1 + 2 * s * s));
  }

  static void broydenTridiagonal(double[] x, double[] p, double[] f) {
    Arrays.setAll(f, k -> (3 - 2 * x[k]) * x[k] - at(x, k - 1) - 2 * at(x, k + 1) + 1);
  }

  static void broydenBanded(double[] x, double[] p, double[] f) {
    for (int k = 0; k < x.length; k++) {
      f[k] = x[k] * (2 + 5 * x[k] * x[k]) + 1;
      for (int j = k - 5; j <= k + 1; j++) {
        f[k] -= j == k ? 0 : at(x, j) * (1 + at(x, j));
      }
    }
  }

  private static double at(double[] x, int index) {
    return index < 0 || index >= x.length ? 0 : x[index];
  }

  private static double cube(double x) {
    return x * x * x;
  }
}
