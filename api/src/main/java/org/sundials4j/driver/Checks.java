package org.sundials4j.driver;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.model.Lockstep;

/** Checks on the arguments of a solve. */
final class Checks {
  private Checks() {}

  static <T> T present(String name, @Nullable T value) {
    if (value == null) {
      throw new IllegalArgumentException(name + " must not be null");
    }
    return value;
  }

  static double finite(String name, double value) {
    if (!Double.isFinite(value)) {
      throw new IllegalArgumentException(name + " must be finite, but is " + value);
    }
    return value;
  }

  /** Returns a copy of times that move away from the initial time in one direction. */
  static double[] outputTimes(InitialValueProblem problem, double[] times) {
    double initialTime = present("problem", problem).initialTime();
    Lockstep.requireSame(problem.vectorSpace(), Arrays.hashCode(times), "times");
    double[] copy = present("times", times).clone();
    if (copy.length == 0) {
      throw new IllegalArgumentException("times must hold at least one output time");
    }
    double direction = 0;
    double previous = initialTime;
    for (int k = 0; k < copy.length; k++) {
      if (!Double.isFinite(copy[k])) {
        finite("times[" + k + "]", copy[k]);
      }
      double move = Math.signum(copy[k] - previous);
      if (move * direction < 0) {
        throw new IllegalArgumentException(
            "times must move away from the initial time "
                + initialTime
                + " in one direction, but times["
                + k
                + "] = "
                + copy[k]
                + " follows "
                + previous);
      }
      direction = direction == 0 ? move : direction;
      previous = copy[k];
    }
    return copy;
  }
}
