package org.sundials4j.catalogue;

import java.util.List;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.SolutionPoint;
import org.sundials4j.Trajectory;

/**
 * Known values of one quantity at one time.
 *
 * @param source where they come from, beginning with "published", "closed form" or "computed"
 * @param digits to how many significant digits the case's own options must reproduce each value
 */
public record Reference(
    String source,
    double time,
    String quantity,
    Function<SolutionPoint, double[]> reader,
    List<Double> values,
    double digits) {
  static Reference of(
      String source,
      double digits,
      double time,
      String quantity,
      Function<SolutionPoint, double[]> reader,
      double... values) {
    return new Reference(
        source, time, quantity, reader, DoubleStream.of(values).boxed().toList(), digits);
  }

  static Reference state(String source, double digits, double time, double... values) {
    return of(source, digits, time, "y", SolutionPoint::state, values);
  }

  static Reference sensitivity(
      String source, double digits, double time, int parameter, double... values) {
    return of(
        source,
        digits,
        time,
        "dy/dp[" + parameter + "]",
        point -> point.sensitivity(parameter),
        values);
  }

  /** Returns the significant digits that a run has right in its worst component. */
  public double digitsIn(Trajectory run) {
    return -Math.log10(errorIn(run));
  }

  /** Returns the largest relative error of a run. */
  double errorIn(Trajectory run) {
    int output =
        IntStream.range(0, run.size()).filter(k -> run.time(k) == time).findFirst().orElseThrow();
    double[] actual = reader.apply(run.point(output));
    if (actual.length != values.size()) {
      throw new IllegalStateException(
          this + " has " + values.size() + " values, the run " + actual.length);
    }
    return IntStream.range(0, actual.length)
        .mapToDouble(i -> Math.abs(actual[i] / values.get(i) - 1))
        .max()
        .orElseThrow();
  }

  @Override
  public String toString() {
    return quantity + " at t = " + time + " (" + source + ")";
  }
}
