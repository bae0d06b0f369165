package org.sundials4j.model;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.sundials4j.Differences;
import org.sundials4j.VectorSpace;

/**
 * Differentiates functions along lines, one line for each sensitivity column.
 *
 * <p>The best increment depends on scales that only the function knows. So now and then the
 * quotient is taken again with an increment that is nearly the same, which changes only its
 * rounding noise, and with one of half the size, which also changes its truncation error. The
 * increment then moves away from whichever of the two matters.
 */
public final class DifferenceQuotient {
  private static final double UNIT_ROUNDOFF = Math.ulp(1.0);
  private static final int CALIBRATION_PERIOD = 64;
  private static final int MOST_MOVES = 24;
  private static final double MOVE = 4;

  /** How much larger than nominal the relative change of the state may be made. */
  private static final double MOST_GROWTH = 16;

  private final Stencil stencil;
  private final double separationRatio;
  private final double nominal;
  private final double relativeTarget;
  private final CallGuard guard;
  private final VectorSpace space;
  private final double[] scratch;
  private final double[] part;
  private final double[] trial;
  private final double[] factors;
  private final double[] noise;
  private final long[] evaluations;

  DifferenceQuotient(
      Differences differences,
      double tolerance,
      int length,
      int columns,
      CallGuard guard,
      VectorSpace space) {
    int order = differences.order();
    stencil = Stencil.ofOrder(order);
    separationRatio = differences.separationRatio();
    // Truncation error δ^order stays well below the tolerance, unless rounding error U/δ forbids.
    nominal =
        Math.max(
            Math.pow(UNIT_ROUNDOFF, 1.0 / (order + 1)),
            Math.min(1e-3, Math.pow(1e-4 * tolerance, 1.0 / order)));
    relativeTarget = Math.max(0.1 * tolerance, 1e-13);
    this.guard = guard;
    this.space = space;
    scratch = new double[length];
    part = new double[Double.isFinite(separationRatio) ? length : 0];
    trial = new double[length];
    factors = new double[columns];
    noise = new double[columns];
    evaluations = new long[columns];
    reset();
  }

  /** Forgets what was learnt, so that a run does not depend on those before it. */
  public void reset() {
    Arrays.fill(factors, 1);
    Arrays.fill(noise, 0);
    Arrays.fill(evaluations, 0);
  }

  /** Returns the largest weighted rounding noise last measured in a derivative. */
  double noise() {
    return DoubleStream.of(noise).max().orElse(0);
  }

  /** Writes the derivative along a line, or returns false if the function refuses. */
  public boolean differentiate(Line line, int column, double[] out) {
    if (!quotient(line, factors[column], 1, out)) {
      return false;
    }
    long count = evaluations[column]++;
    if (count % CALIBRATION_PERIOD == 0
        || (count >= 4 && count < CALIBRATION_PERIOD && Long.bitCount(count) == 1)) {
      long refusals = guard.refusals();
      calibrate(line, column, out);
      guard.forgiveSince(refusals);
    }
    return true;
  }

  private void calibrate(Line line, int column, double[] out) {
    double lastMove = 1;
    for (int moves = 0; moves < MOST_MOVES; moves++) {
      double factor = factors[column];
      double size = distance(line, out, 0);
      double move;
      if (size == 0) {
        // A tiny parameter may vanish in rounding: look again as if it were of size one.
        move = 1 / (factor * line.parameterScale());
        if (moves > 0 || move < 1e6) {
          return;
        }
      } else {
        noise[column] = quotient(line, factor, 1.001, trial) ? distance(line, out, 1) : 0;
        double truncation = quotient(line, factor, 0.5, trial) ? distance(line, out, 1) : 0;
        move = move(noise[column], truncation, relativeTarget * size);
        boolean atLimit = move > 1 && step(line, factor * move) == step(line, factor);
        if (move == 1 || move * lastMove == 1 || atLimit) {
          return;
        }
      }
      if (!quotient(line, factor * move, 1, trial) || (size == 0 && distance(line, out, 1) == 0)) {
        return;
      }
      System.arraycopy(trial, 0, out, 0, out.length);
      factors[column] = factor * move;
      lastMove = move;
    }
  }

  private static double move(double noise, double truncation, double negligible) {
    if (truncation > negligible && truncation > 30 * noise) {
      return 1 / MOVE;
    }
    // Noise averages out and stiffness damps it, while truncation error adds up: so it must be
    // large.
    return noise > 100 * negligible && truncation < 5 * noise ? MOVE : 1;
  }

  /** Returns the weighted norm of {@code derivative − share · trial}. */
  private double distance(Line line, double[] derivative, double share) {
    double largest = 0;
    for (int i = 0; i < derivative.length; i++) {
      largest =
          Math.max(
              largest,
              Math.abs(share == 0 ? derivative[i] : derivative[i] - trial[i]) * line.weight(i));
    }
    return space.max(largest);
  }

  private double stateStep(Line line, double factor) {
    return nominal * Math.min(factor, MOST_GROWTH) * line.stateScale();
  }

  private double parameterStep(Line line, double factor) {
    double scale = line.parameterScale();
    return nominal * Math.min(factor * scale, MOST_GROWTH * Math.max(scale, 1));
  }

  private double step(Line line, double factor) {
    return Math.min(stateStep(line, factor), parameterStep(line, factor));
  }

  private boolean quotient(Line line, double factor, double stretch, double[] out) {
    double stateStep = stretch * stateStep(line, factor);
    double parameterStep = stretch * parameterStep(line, factor);
    double smaller = Math.min(stateStep, parameterStep);
    double larger = Math.max(stateStep, parameterStep);
    if (Double.isInfinite(smaller)) {
      Arrays.fill(out, 0); // The direction is zero.
      return true;
    }
    if (Double.isInfinite(larger) || larger <= separationRatio * smaller) {
      return difference(line, smaller, 1, 1, out);
    }
    if (!difference(line, stateStep, 1, 0, out) || !difference(line, parameterStep, 0, 1, part)) {
      return false;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] += part[i];
    }
    return true;
  }

  /** Falls back on either side alone where the function ends, as a square root does at zero. */
  private boolean difference(
      Line line, double sigma, double stateShare, double parameterShare, double[] out) {
    long refusals = guard.refusals();
    boolean good =
        stencil.apply(line, sigma, stateShare, parameterShare, scratch, out)
            || Stencil.ONE_SIDED.apply(line, sigma, stateShare, parameterShare, scratch, out)
            || Stencil.ONE_SIDED.apply(line, -sigma, stateShare, parameterShare, scratch, out);
    if (good) {
      guard.forgiveSince(refusals);
    }
    return good;
  }
}
