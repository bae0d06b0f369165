package org.sundials4j;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The numbers of a result, laid out as one vector, with the accuracy that each was asked to have.
 * They come in rows, in order of time. Each process holds its own part of every row, and the
 * reductions here are collective.
 */
final class Entries {
  /**
   * The entries of one time, or a number that has none.
   *
   * @param tolerances the local error allowed in each where it is largest; NaN if it has no bound
   */
  @SuppressWarnings("ArrayRecordComponent") // Never changed or compared.
  record Row(double time, double[] tolerances, IntFunction<String> names) {
    static Row of(String name, double time, double tolerance) {
      return new Row(time, new double[] {tolerance}, i -> name);
    }
  }

  /** An error is gross if it is this many times the one allowed. */
  static final double GROSS = 30;

  private final List<Row> rows;
  private final int[] starts;
  private final double[] tolerances;
  private final double precision;
  private final long steps;
  private final VectorSpace space;

  /**
   * Lays out the rows.
   *
   * @param precision the relative accuracy that the tolerances amount to
   * @param steps the number of steps whose local errors the result holds
   */
  Entries(List<Row> rows, double precision, long steps, VectorSpace space) {
    this.rows = List.copyOf(rows);
    this.precision = precision;
    this.steps = steps;
    this.space = space;
    tolerances = rows.stream().flatMapToDouble(row -> DoubleStream.of(row.tolerances)).toArray();
    starts = new int[rows.size() + 1];
    for (int k = 0; k < rows.size(); k++) {
      starts[k + 1] = starts[k] + rows.get(k).tolerances.length;
    }
  }

  double tolerance(int entry) {
    return tolerances[entry];
  }

  double precision() {
    return precision;
  }

  /** Returns the relative error that is never held against a result. */
  double share() {
    return Math.max(1e-4, Math.sqrt(precision));
  }

  /** Returns the error, in tolerances, that is far more than the steps can add up to. */
  double grossError() {
    return grossError(steps);
  }

  static double grossError(long steps) {
    return GROSS * Math.max(CrossValidation.EXPECTED_GAP, (double) steps);
  }

  /** Returns the error that is not held against an entry of this value. */
  double allowed(int entry, double value) {
    return share() * Math.abs(value) + CrossValidation.EXPECTED_GAP * tolerances[entry];
  }

  String name(int entry) {
    int row = rowOf(entry);
    return rows.get(row).names.apply(entry - starts[row]);
  }

  double time(int entry) {
    return rows.get(rowOf(entry)).time;
  }

  private int rowOf(int entry) {
    return IntStream.range(0, rows.size()).filter(k -> entry < starts[k + 1]).min().orElseThrow();
  }

  /** Returns the vector with these entries. */
  double[] map(IntToDoubleFunction entry) {
    double[] vector = new double[tolerances.length];
    Arrays.setAll(vector, entry);
    return vector;
  }

  double[] unknown() {
    return map(i -> Double.NaN);
  }

  /** Returns the largest of those entries that are known, none being negative; or else NaN. */
  double largest(IntToDoubleFunction entry) {
    return largest(entry, 0, tolerances.length);
  }

  private double largest(IntToDoubleFunction entry, int from, int to) {
    double local = -1;
    for (int i = from; i < to; i++) {
      double value = entry.applyAsDouble(i);
      local = value > local ? value : local;
    }
    double global = space.max(local);
    return global < 0 ? Double.NaN : global;
  }

  /**
   * Returns, for each entry, the largest in its row.
   *
   * @param andEarlier whether the rows before it count too
   */
  double[] largestInRow(IntToDoubleFunction entry, boolean andEarlier) {
    double[] result = new double[tolerances.length];
    double earlier = 0;
    for (int k = 0; k < rows.size(); k++) {
      double largest = Math.max(earlier, largest(entry, starts[k], starts[k + 1]));
      Arrays.fill(result, starts[k], starts[k + 1], largest);
      earlier = andEarlier && largest > earlier ? largest : earlier;
    }
    return result;
  }

  /**
   * Returns how much a function of the state changes for each tolerance by which the state is off.
   * It is probed at a gross error, since a sum of squares is flat near its minimum.
   *
   * @param reach that error, in tolerances
   */
  static double toleranceOf(
      ToDoubleFunction<double[]> g, double[] y, IntToDoubleFunction ofState, double reach) {
    double value = g.applyAsDouble(y.clone());
    double change = 0;
    // Outwards in every component, and then with alternating signs, in case the first cancels.
    for (int odd : new int[] {1, -1}) {
      double[] moved = new double[y.length];
      Arrays.setAll(
          moved,
          i ->
              y[i]
                  + Math.copySign(reach * ofState.applyAsDouble(i), y[i]) * (i % 2 == 0 ? 1 : odd));
      double there = Experiment.attempt(() -> g.applyAsDouble(moved)).orElse(Double.NaN);
      change = Double.isFinite(there) ? Math.max(change, Math.abs(there - value)) : change;
    }
    return change / reach;
  }
}
