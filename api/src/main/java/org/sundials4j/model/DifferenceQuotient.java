package org.sundials4j.model;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.sundials4j.Differences;
import org.sundials4j.VectorSpace;
import org.sundials4j.kernel.Kernels;

/**
 * Differentiates functions along lines, one line for each sensitivity column.
 *
 * <p>The best increment depends on scales that only the function knows. So now and then the nominal
 * one is checked against a smaller one. If the two quotients differ, and the difference falls
 * steadily as the increment shrinks, that is truncation error, and a smaller increment is used.
 * Otherwise it is rounding noise, and a larger one is looked for.
 */
public final class DifferenceQuotient {
  private static final double UNIT_ROUNDOFF = Math.ulp(1.0);
  private static final int CALIBRATION_PERIOD = 64;
  private static final int MOST_MOVES = 24;

  /** Noise averages out and stiffness damps it, so it may be this much above truncation error. */
  private static final double NOISE_ALLOWANCE = 100;

  /** Quotients that differ by more than this have not begun to converge. */
  private static final double FAR_OFF = 0.02;

  /** How much larger than nominal the relative change of the state may be made. */
  private static final double MOST_GROWTH = 16;

  private final Stencil stencil;
  private final double separationRatio;
  private final double nominal;
  private final double move;
  private final double relativeTarget;
  private final CallGuard guard;
  private final VectorSpace space;
  private final Kernels kernels;
  private final double[] scratch;
  private final double[] part;
  private final double[] trial;
  private final double[] factors;
  private final double[] noise;
  private final long[] evaluations;

  /** The weighted norm of the quotient last examined. */
  private double size;

  DifferenceQuotient(
      Differences differences,
      double tolerance,
      int length,
      int columns,
      CallGuard guard,
      Norms norms) {
    int order = differences.order();
    stencil = Stencil.ofOrder(order);
    separationRatio = differences.separationRatio();
    // Truncation error δ^order stays well below the tolerance, unless rounding error U/δ forbids.
    nominal =
        Math.max(
            Math.pow(UNIT_ROUNDOFF, 1.0 / (order + 1)),
            Math.min(1e-3, Math.pow(1e-4 * tolerance, 1.0 / order)));
    relativeTarget = Math.max(0.1 * tolerance, 1e-13);
    move = Math.pow(16, 1.0 / order); // Changes the truncation error sixteenfold.
    this.guard = guard;
    space = norms.space();
    kernels = norms.kernels();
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

  /** Returns the rounding noise to expect in a quotient, relative to the function's terms. */
  double relativeNoise() {
    return UNIT_ROUNDOFF / nominal;
  }

  /** Returns the largest weighted rounding noise last measured in a derivative. */
  double noise() {
    return DoubleStream.of(noise).max().orElse(0);
  }

  /** Writes the derivative along a line, or returns false if the function refuses. */
  public boolean differentiate(Line line, int column, double[] out) {
    calibrateIfDue(line, column, out);
    return differentiateAsCalibrated(line, column, out);
  }

  void calibrateIfDue(Line line, int column, double[] work) {
    long count = evaluations[column]++;
    if (count % CALIBRATION_PERIOD == 0
        || (count >= 4 && count < CALIBRATION_PERIOD && Long.bitCount(count) == 1)) {
      long refusals = guard.refusals();
      double factor = calibrate(line, column, work);
      guard.forgiveSince(refusals);
      factors[column] = factor;
    }
  }

  boolean differentiateAsCalibrated(Line line, int column, double[] out) {
    return quotient(line, factors[column], 1, out);
  }

  /** Returns the factor on the nominal increment. It starts afresh, so that no mistake lasts. */
  private double calibrate(Line line, int column, double[] work) {
    double start = 1;
    double error = error(line, start, work);
    if (size == 0 && line.parameterScale() < 1e-6) {
      // A tiny parameter may vanish in rounding: look again as if it were of size one.
      start = 1 / line.parameterScale();
      error = error(line, start, work);
    }
    noise[column] = 0;
    if (!(error > relativeTarget)) {
      return size == 0 ? 1 : start;
    }
    noise[column] = error * size;
    double smaller = searchSmaller(line, start, error, work);
    if (smaller < start) {
      noise[column] = 0;
      return smaller;
    }
    return searchLarger(line, start, error, work);
  }

  /** Returns a smaller factor if the error falls twice running as truncation error does. */
  private double searchSmaller(Line line, double start, double startError, double[] work) {
    double best = start;
    double factor = start;
    double error = startError;
    double difference = error * size;
    int falls = 0;
    for (int moves = 0; moves < MOST_MOVES && (falls < 2 || error > relativeTarget); moves++) {
      factor /= move;
      error = error(line, factor, work);
      // Noise falls by chance too, but then the quotients do not agree.
      boolean fell =
          error < FAR_OFF && error * size < difference / 3 && error * size > difference / 300;
      difference = error * size;
      falls = fell ? falls + 1 : 0;
      if (falls >= 2) {
        best = factor;
      } else if (!fell && (best < start || !(error > FAR_OFF))) {
        break;
      }
    }
    return best;
  }

  private double searchLarger(Line line, double start, double startError, double[] work) {
    double best = start;
    double least = startError;
    double factor = start;
    for (int moves = 0;
        moves < MOST_MOVES
            && least > NOISE_ALLOWANCE * relativeTarget
            && step(line, factor * move) > step(line, factor);
        moves++) {
      factor *= move;
      double error = error(line, factor, work);
      if (error < least) {
        best = factor;
        least = error;
      } else if (!(error < 10 * least)) {
        break;
      }
    }
    return best;
  }

  /**
   * Returns the relative difference between the quotients for a factor and the next smaller one, or
   * NaN if there is none; and sets {@link #size}.
   */
  private double error(Line line, double factor, double[] work) {
    size = 0;
    double difference = 0;
    if (quotient(line, factor, 1, work) && quotient(line, factor, 1 / move, trial)) {
      for (int i = 0; i < work.length; i++) {
        double weight = line.weight(i);
        size = Math.max(size, Math.abs(work[i]) * weight);
        difference = Math.max(difference, Math.abs(work[i] - trial[i]) * weight);
      }
    }
    size = space.max(size);
    return space.max(difference) / size;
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
    kernels.add(1, part, out);
    return true;
  }

  /** Falls back on either side alone where the function ends, as a square root does at zero. */
  private boolean difference(
      Line line, double sigma, double stateShare, double parameterShare, double[] out) {
    long refusals = guard.refusals();
    boolean good =
        stencil.apply(line, sigma, stateShare, parameterShare, kernels, scratch, out)
            || Stencil.ONE_SIDED.apply(
                line, sigma, stateShare, parameterShare, kernels, scratch, out)
            || Stencil.ONE_SIDED.apply(
                line, -sigma, stateShare, parameterShare, kernels, scratch, out);
    if (good) {
      guard.forgiveSince(refusals);
    }
    return good;
  }
}
