package org.sundials4j.driver;

import java.util.Arrays;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.check.Require;
import org.sundials4j.check.Room;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.Lockstep;

/** The times at which a solve is to give its solution. */
final class OutputTimes {
  /** What an object costs beside its numbers, in doubles. */
  private static final int OVERHEAD = 3;

  private OutputTimes() {}

  /** Returns a copy of times that move away from the initial time in one direction. */
  static double[] checked(InitialValueProblem problem, double[] times) {
    double initialTime = Require.present("problem", problem).initialTime();
    Lockstep.requireSame(problem.vectorSpace(), Arrays.hashCode(times), "times");
    double[] copy = Require.present("times", times).clone();
    if (copy.length == 0) {
      throw new IllegalArgumentException("times must hold at least one output time");
    }
    double direction = 0;
    double previous = initialTime;
    for (int k = 0; k < copy.length; k++) {
      if (!Double.isFinite(copy[k])) {
        Require.finite("times[" + k + "]", copy[k]);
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

  static void requireRoom(Blocks blocks, int count) {
    double numbers = ((double) blocks.size() + blocks.quadratures()) * (1 + blocks.columns());
    Room.require(
        count * (numbers + OVERHEAD * (2 + blocks.count())),
        () -> "the solution at " + count + " times",
        "ask for fewer times, or step an Integrator");
  }
}
