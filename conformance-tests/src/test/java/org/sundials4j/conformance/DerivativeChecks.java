package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.sundials4j.JacobianMatrix;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.OdeSensitivityFunction;
import org.sundials4j.Structure;
import org.sundials4j.autodiff.AutoDiff;

/** Reads the derivative callbacks of a problem, and holds them against each other and against f. */
final class DerivativeChecks {
  private DerivativeChecks() {}

  static double[][] matrix(int size, Consumer<JacobianMatrix> filler) {
    double[][] entries = new double[size][size];
    filler.accept(
        new JacobianMatrix() {
          @Override
          public void set(int row, int column, double value) {
            entries[row][column] = value;
          }

          @Override
          public void add(int row, int column, double value) {
            entries[row][column] += value;
          }
        });
    return entries;
  }

  static double[] vector(int size, Consumer<double[]> filler) {
    double[] values = new double[size];
    filler.accept(values);
    return values;
  }

  static double[][] jacobian(OdeProblem problem, double t, double[] y, double[] p) {
    return matrix(y.length, out -> problem.jacobian().orElseThrow().evaluate(t, y, p, out));
  }

  /** Returns a direction whose components are in proportion to those of a point. */
  static double[] direction(double[] point, SplittableRandom random) {
    return DoubleStream.of(point).map(x -> x * random.nextDouble(-1, 1)).toArray();
  }

  /** Returns a point like the given one, with no zeros. */
  static double[] near(double[] point, SplittableRandom random) {
    return DoubleStream.of(point)
        .map(x -> (x == 0 ? 1e-3 : x) * random.nextDouble(0.9, 1.1))
        .toArray();
  }

  static double[] moved(double[] point, double distance, double[] direction) {
    return IntStream.range(0, point.length)
        .mapToDouble(i -> point[i] + distance * direction[i])
        .toArray();
  }

  static double dot(double[] a, double[] b) {
    return IntStream.range(0, a.length).mapToDouble(i -> a[i] * b[i]).sum();
  }

  static double[] times(double[][] matrix, double[] vector) {
    return Stream.of(matrix).mapToDouble(row -> dot(row, vector)).toArray();
  }

  static double[] transposedTimes(double[][] matrix, double[] vector) {
    double[] product = new double[vector.length];
    for (int row = 0; row < matrix.length; row++) {
      product = moved(product, vector[row], matrix[row]);
    }
    return product;
  }

  static double largest(double[] values) {
    return DoubleStream.of(values).map(Math::abs).max().orElse(0);
  }

  static void assertClose(double[] actual, double[] expected, double relative) {
    assertThat(DoubleStream.of(actual).allMatch(Double::isFinite)).isTrue();
    assertThat(actual).containsExactly(expected, within(relative * largest(expected)));
  }

  /** Compares with the slope at 0 of a curve, by central differences of fourth order. */
  static void assertSlope(double[] actual, DoubleFunction<double[]> curve) {
    double h = 1e-6;
    double[] near = moved(curve.apply(h), -1, curve.apply(-h));
    double[] far = moved(curve.apply(2 * h), -1, curve.apply(-2 * h));
    double[] slope = DoubleStream.of(moved(near, -0.125, far)).map(x -> x / (1.5 * h)).toArray();
    assertThat(DoubleStream.of(actual).allMatch(Double::isFinite)).isTrue();
    assertThat(actual)
        .containsExactly(slope, within(1e-7 * (largest(slope) + largest(curve.apply(0)))));
  }

  static void assertDirectional(
      OdeFunction function,
      OdeSensitivityFunction derivative,
      int size,
      double t,
      double[] y,
      double[] p,
      SplittableRandom random) {
    double[] dy = direction(y, random);
    double[] dp = direction(p, random);
    assertSlope(
        vector(size, out -> derivative.evaluate(t, y, p, dy, dp, out)),
        h -> vector(size, out -> function.evaluate(t, moved(y, h, dy), moved(p, h, dp), out)));
  }

  /** Checks forward mode against differences, and all the other callbacks against forward mode. */
  static void assertConsistent(
      OdeProblem problem, double t, double[] y, double[] p, SplittableRandom random) {
    int size = y.length;
    OdeSensitivityFunction forward = problem.sensitivityFunction().orElseThrow();
    assertDirectional(problem.function(), forward, size, t, y, p, random);

    double[] v = direction(y, random);
    double[] expected =
        vector(size, out -> forward.evaluate(t, y, p, v, new double[p.length], out));
    assertClose(
        vector(size, out -> problem.jacobianProduct().orElseThrow().evaluate(t, y, p, v, out)),
        expected,
        1e-14);
    double[][] jacobian = jacobian(problem, t, y, p);
    assertClose(times(jacobian, v), expected, 1e-11);

    assertInside(problem.structure(), jacobian);

    double[] lambda = random.doubles(size, -1, 1).toArray();
    double[] byState = new double[size];
    double[] byParameters = new double[p.length];
    problem.adjointFunction().orElseThrow().evaluate(t, y, p, lambda, byState, byParameters);
    assertClose(byState, transposedTimes(jacobian, lambda), 1e-11);
    double[] dp = direction(p, random);
    double[] change = vector(size, out -> forward.evaluate(t, y, p, new double[size], dp, out));
    assertThat(dot(byParameters, dp))
        .isCloseTo(dot(lambda, change), within(1e-11 * size * largest(change)));
  }

  /** Derives a function of three states and two parameters, and checks it at points far away. */
  static void assertDerived(OdeFunction function) {
    OdeProblem problem =
        AutoDiff.derive(
            OdeProblem.builder(function).initialState(1, 1, 1).parameters(1, 1).build());
    SplittableRandom random = new SplittableRandom(7);
    for (int k = 0; k < 60; k++) {
      assertConsistent(
          problem,
          random.nextDouble(3),
          random.doubles(3, 0.1, 2).toArray(),
          random.doubles(2, 0.1, 2).toArray(),
          random);
    }
  }

  static void assertInside(Structure structure, double[][] matrix) {
    for (int row = 0; row < matrix.length; row++) {
      double[] rest = matrix[row].clone();
      IntStream.of(structure.columns(row, matrix.length)).forEach(column -> rest[column] = 0);
      assertThat(largest(rest)).as("row %d outside the structure", row).isZero();
    }
  }
}
