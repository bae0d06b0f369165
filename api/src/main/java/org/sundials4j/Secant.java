package org.sundials4j;

import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;

/** A difference of solves along a move v of the variables x, from the results r at three points. */
final class Secant {
  private final double[] first;
  private final double[] middle;
  private final double[] last;
  private final boolean central;

  private Secant(double[] first, double[] middle, double[] last, boolean central) {
    this.first = first;
    this.middle = middle;
    this.last = last;
    this.central = central;
  }

  /** Solves at x + v and x + 2v, as suits a variable at zero, at a bound or at a kink. */
  static Secant oneSided(UnaryOperator<double[]> solve, double[] base, double[] move) {
    return new Secant(base, solve.apply(move), solve.apply(times(2, move)), false);
  }

  /** Solves at x − v and x + v. */
  static Secant central(UnaryOperator<double[]> solve, double[] base, double[] move) {
    return new Secant(solve.apply(times(-1, move)), base, solve.apply(move), true);
  }

  private static double[] times(double factor, double[] move) {
    return DoubleStream.of(move).map(v -> factor * v).toArray();
  }

  /** Returns r′(x) v + O(v³), from the parabola through the points. */
  double change(int entry) {
    double inTheMiddle = (last[entry] - first[entry]) / 2;
    return central ? inTheMiddle : inTheMiddle - secondDifference(entry);
  }

  /** Returns |r″(v, v)| + O(v³). */
  double bend(int entry) {
    return Math.abs(secondDifference(entry));
  }

  private double secondDifference(int entry) {
    return (last[entry] - middle[entry]) - (middle[entry] - first[entry]);
  }
}
