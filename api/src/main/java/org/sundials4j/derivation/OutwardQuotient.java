package org.sundials4j.derivation;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sundials4j.Constraint;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.RecoverableException;
import org.sundials4j.Tolerances;
import org.sundials4j.model.CallGuard;
import org.sundials4j.spi.Derivation;

/**
 * A directional derivative by differences, for a run that began with exact ones and cannot be
 * repeated. Such points tend to lie on the edge of the function's domain, so the direction is split
 * in two, and each part is differenced away from zero: f' ≈ (18 Δ₁ − 9 Δ₂ + 2 Δ₃) / 6h, where Δₖ =
 * f(x + k h) − f(x).
 */
final class OutwardQuotient {
  private static final double[] WEIGHTS = {3, -1.5, 1.0 / 3};

  /** About U^(1/4), at which truncation and rounding balance. */
  private static final double RELATIVE_STEP = 1e-4;

  private final List<Constraint> constraints;
  private final double[] floors;

  OutwardQuotient(InitialValueProblem problem, Tolerances tolerances) {
    constraints = problem.constraints();
    double[] absolute = tolerances.absolute();
    double relative = Math.max(tolerances.relative(), 1e-6);
    floors = new double[problem.size()];
    Arrays.setAll(floors, i -> absolute[Math.min(i, absolute.length - 1)] / relative);
  }

  /** Returns the size that the increment of an unknown is in proportion to. */
  double size(double[] unknowns, int i) {
    double size = Math.max(Math.abs(unknowns[i]), floors[i]);
    return size > 0 ? size : 1;
  }

  /** Writes the derivative. The last input holds the parameters. */
  void along(
      Derivation function,
      Runnable count,
      double t,
      double[][] inputs,
      double[] @Nullable [] directions,
      double[] change) {
    Line line = new Line(function, count, t, inputs, change.length);
    Arrays.fill(change, 0);
    for (int sign = -1; sign <= 1; sign += 2) {
      double rate = line.aim(directions, sign);
      if (rate > 0) {
        double[] slope = line.slopeOnEitherSide(sign * RELATIVE_STEP / rate);
        Arrays.setAll(change, i -> change[i] + slope[i]);
      }
    }
  }

  private final class Line {
    private final Derivation function;
    private final Runnable count;
    private final double t;
    private final double[][] origin;
    private final double[][] direction;
    private final int outputs;

    Line(Derivation function, Runnable count, double t, double[][] origin, int outputs) {
      this.function = function;
      this.count = count;
      this.t = t;
      this.origin = origin;
      this.outputs = outputs;
      direction = new double[origin.length][];
    }

    /** Keeps the components that a step of this sign takes outward; returns their relative rate. */
    double aim(double[] @Nullable [] directions, int sign) {
      double rate = 0;
      for (int array = 0; array < origin.length; array++) {
        double[] x = origin[array];
        double[] given = directions[array];
        boolean parameters = array == origin.length - 1;
        direction[array] = new double[x.length];
        for (int i = 0; given != null && i < x.length; i++) {
          boolean negative = x[i] < 0 || (!parameters && array == 0 && isBoundedAbove(i));
          if (negative == (sign * given[i] < 0)) {
            direction[array][i] = given[i];
            double size = !parameters ? size(x, i) : x[i] == 0 ? 1 : Math.abs(x[i]);
            rate = Math.max(rate, Math.abs(given[i]) / size);
          }
        }
      }
      return rate;
    }

    double[] slopeOnEitherSide(double h) {
      try {
        double[] slope = slope(h);
        return CallGuard.firstNonFinite(slope) < 0 ? slope : slope(-h);
      } catch (RecoverableException outside) {
        return slope(-h);
      }
    }

    private double[] slope(double h) {
      double[] value = valueAt(0);
      double[] slope = new double[outputs];
      for (int k = 0; k < WEIGHTS.length; k++) {
        double[] moved = valueAt((k + 1) * h);
        for (int i = 0; i < outputs; i++) {
          slope[i] += WEIGHTS[k] * (moved[i] - value[i]) / h;
        }
      }
      return slope;
    }

    private double[] valueAt(double step) {
      double[][] point = new double[origin.length][];
      for (int array = 0; array < origin.length; array++) {
        point[array] = origin[array].clone();
        for (int i = 0; i < point[array].length; i++) {
          point[array][i] += step * direction[array][i];
        }
      }
      double[] value = new double[outputs];
      count.run();
      function.evaluate(t, point, value);
      return value;
    }
  }

  private boolean isBoundedAbove(int i) {
    return !constraints.isEmpty()
        && !constraints.get(Math.min(i, constraints.size() - 1)).allows(1);
  }
}
