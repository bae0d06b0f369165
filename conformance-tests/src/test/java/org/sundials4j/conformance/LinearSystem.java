package org.sundials4j.conformance;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import org.sundials4j.DaeProblem;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.OdeProblem;
import org.sundials4j.Structure;

/**
 * A random system y' = p A y with p = 1, whose solution is exp(t A) y₀. The symmetric part of A is
 * negative definite, so the Euclidean norm of y, and of any error, only falls.
 */
final class LinearSystem {
  final int size;
  final double[] start;
  private final double[][] a;
  private final Structure structure;
  private final String description;

  /** Returns systems whose rates of decay span up to so many decades. */
  static Arbitrary<LinearSystem> upTo(int size, int decades) {
    return Combinators.combine(
            Arbitraries.integers().between(1, size),
            Arbitraries.integers().between(0, decades),
            Arbitraries.of(Structure.Kind.class),
            Arbitraries.integers().between(0, 1_000_000))
        .as(LinearSystem::new);
  }

  LinearSystem(int size, int decades, Structure.Kind kind, int seed) {
    this.size = size;
    description = "new LinearSystem(%d, %d, %s, %d)".formatted(size, decades, kind, seed);
    SplittableRandom random = new SplittableRandom(seed);
    int width = kind == Structure.Kind.BAND ? random.nextInt(5) : size;
    start = random.doubles(size, -1, 1).toArray();
    a = new double[size][size];
    for (int i = 0; i < size; i++) {
      a[i][i] -= random.nextDouble(0.1, 1) * Math.pow(10, random.nextDouble() * decades / 2);
      for (int j = Math.max(0, i - width); j < i; j++) {
        if (kind != Structure.Kind.SPARSE || random.nextInt(size) < 2) {
          // A spring between i and j, and a rotation.
          double spring = Math.pow(10, random.nextDouble() * decades) / size;
          double rotation = random.nextDouble(-2, 2);
          a[i][i] -= spring;
          a[j][j] -= spring;
          a[i][j] = spring + rotation;
          a[j][i] = spring - rotation;
        }
      }
    }
    structure =
        switch (kind) {
          case DENSE -> Structure.dense();
          case BAND -> Structure.band(width, width);
          case SPARSE ->
              Structure.sparse(
                  Stream.of(a)
                      .map(row -> IntStream.range(0, size).filter(j -> row[j] != 0).toArray())
                      .toArray(int[][]::new));
        };
  }

  OdeProblem.Builder ode() {
    return OdeProblem.builder((t, y, p, ydot) -> Arrays.setAll(ydot, i -> p[0] * dot(a[i], y)))
        .initialState(start)
        .parameters(1)
        .structure(structure);
  }

  /** The same with each equation in units of its own, and y' left to be found. */
  DaeProblem.Builder dae() {
    return DaeProblem.builder(
            (t, y, yp, p, residual) ->
                Arrays.setAll(residual, i -> (1 + i % 3) * (yp[i] - p[0] * dot(a[i], y))))
        .initialState(start)
        .algebraic()
        .parameters(1)
        .structure(structure);
  }

  InitialValueProblem.Builder<?> problem(boolean implicit) {
    return implicit ? dae() : ode();
  }

  /** A (u − p y₀) = 0, with the root u = y₀, which is also du/dp. */
  NonlinearProblem.Builder balance() {
    double[] b = times(a, start);
    return NonlinearProblem.builder(
            (u, p, f) -> Arrays.setAll(f, i -> (dot(a[i], u) - p[0] * b[i]) / a[i][i]))
        .initialGuess(new double[size])
        .parameters(1)
        .structure(structure);
  }

  /**
   * Returns exp(t A), by a Taylor series after scaling, and squaring (Moler and Van Loan, 1978).
   */
  double[][] exponential(double t) {
    double norm = IntStream.range(0, size).mapToDouble(i -> 2 * size - 2 * a[i][i]).max().orElse(0);
    int squarings = Math.max(0, Math.getExponent(Math.abs(t) * norm) + 3);
    double h = Math.scalb(t, -squarings);
    // Held as E − I, which keeps the slow modes from rounding away.
    double[][] less = new double[size][size];
    for (int k = 14; k >= 1; k--) {
      less = combine(h / k, a, h / k, product(a, less));
    }
    for (int k = 0; k < squarings; k++) {
      less = combine(2, less, 1, product(less, less));
    }
    for (int i = 0; i < size; i++) {
      less[i][i]++;
    }
    return less;
  }

  double[] state(double t, double[] from) {
    return times(exponential(t), from);
  }

  /** Returns dy/dp = t A y. */
  double[] sensitivity(double t, double[] from) {
    return DoubleStream.of(times(a, state(t, from))).map(x -> t * x).toArray();
  }

  static double dot(double[] x, double[] y) {
    double sum = 0;
    for (int i = 0; i < x.length; i++) {
      sum += x[i] * y[i];
    }
    return sum;
  }

  private static double[] times(double[][] matrix, double[] x) {
    return Stream.of(matrix).mapToDouble(row -> dot(row, x)).toArray();
  }

  private double[][] product(double[][] x, double[][] y) {
    double[][] product = new double[size][size];
    for (int i = 0; i < size; i++) {
      for (int k = 0; k < size; k++) {
        for (int j = 0; j < size; j++) {
          product[i][j] += x[i][k] * y[k][j];
        }
      }
    }
    return product;
  }

  private double[][] combine(double alpha, double[][] x, double beta, double[][] y) {
    double[][] sum = new double[size][size];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        sum[i][j] = alpha * x[i][j] + beta * y[i][j];
      }
    }
    return sum;
  }

  @Override
  public String toString() {
    return description;
  }
}
