package org.sundials4j.adjoint;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.JacobianMatrix;
import org.sundials4j.Structure;
import org.sundials4j.check.Require;
import org.sundials4j.check.Room;
import org.sundials4j.model.MatrixLayout;
import org.sundials4j.model.Transposition;

/**
 * A Jacobian accurate enough to define adjoint equations, which those of Newton's method are not.
 */
final class StoredJacobian {
  private static final int LARGEST_DENSE = 4000;

  /** A product that is further than this from the function's own derivative is wrong. */
  private static final double MISMATCH = 1e-4;

  /** Writes Σ speed(j) ∂/∂y_j over a group of columns. */
  interface GroupDerivative {
    void evaluate(int group, double[] out);
  }

  private final MatrixLayout layout;
  private final int[][] groups;
  private final double[] values;
  private final double[] along;

  /** Refuses a gradient that would have to hold so many matrices of this structure. */
  static void requireRoom(Structure structure, int size, int matrices) {
    String advice = "the problem's adjointFunction, or a narrow band or sparse structure";
    Require.that(
        structure.kind() != Structure.Kind.DENSE || size <= LARGEST_DENSE,
        "a gradient of %d unknowns needs %s",
        size,
        advice);
    if (structure.kind() != Structure.Kind.SPARSE) {
      Room.requireArray(
          (double) matrices * MatrixLayout.of(structure, size).entries(),
          () -> "the Jacobians of a gradient of " + size + " unknowns",
          "supply " + advice);
    }
  }

  StoredJacobian(Structure structure, int size) {
    layout = MatrixLayout.of(structure, size);
    groups = layout.columnGroups();
    values = new double[Math.toIntExact(layout.entries())];
    along = new double[size];
  }

  MatrixLayout layout() {
    return layout;
  }

  int[][] groups() {
    return groups;
  }

  void fill(GroupDerivative derivative, IntToDoubleFunction speed) {
    for (int index = 0; index < groups.length; index++) {
      derivative.evaluate(index, along);
      for (int column : groups[index]) {
        double scale = 1 / speed.applyAsDouble(column);
        for (int k = layout.start(column), end = layout.end(column); k < end; k++) {
          values[k] = along[layout.row(column, k)] * scale;
        }
      }
    }
  }

  void fill(double[] entries) {
    System.arraycopy(entries, 0, values, 0, values.length);
  }

  /** Returns whether the matrix maps a direction to the given derivative along it. */
  boolean matches(IntToDoubleFunction direction, double[] derivative) {
    double[] sizes = new double[along.length];
    Arrays.fill(along, 0);
    for (int column = 0; column < along.length; column++) {
      double component = direction.applyAsDouble(column);
      for (int k = layout.start(column), end = layout.end(column); k < end; k++) {
        along[layout.row(column, k)] += values[k] * component;
        sizes[layout.row(column, k)] += Math.abs(values[k] * component);
      }
    }
    double noise = 1e-8 * DoubleStream.of(sizes).max().orElse(0);
    return IntStream.range(0, along.length)
        .allMatch(i -> Math.abs(along[i] - derivative[i]) <= MISMATCH * sizes[i] + noise);
  }

  /** Writes Jᵀ v. */
  void multiplyTransposed(double[] v, double[] out) {
    Transposition.multiply(layout, values, v, out);
  }

  /** Adds a multiple of Jᵀ to a matrix. */
  void addTransposed(double factor, JacobianMatrix matrix) {
    for (int column = 0; column < layout.size(); column++) {
      for (int k = layout.start(column), end = layout.end(column); k < end; k++) {
        matrix.add(column, layout.row(column, k), factor * values[k]);
      }
    }
  }
}
