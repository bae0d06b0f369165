package org.sundials4j;

import java.io.IOException;

/** Writes a trajectory as comma-separated values. */
final class Csv {
  private Csv() {}

  static void write(Trajectory run, Appendable out) throws IOException {
    out.append('t');
    if (run.size() > 0) {
      for (SolutionPoint.Quantity quantity : run.point(0).quantities()) {
        int length = quantity.values().length;
        for (int i = 0; i < length; i++) {
          out.append(',').append(componentName(quantity.name(), i));
        }
      }
    }
    out.append('\n');
    for (int k = 0; k < run.size(); k++) {
      out.append(Double.toString(run.time(k)));
      for (SolutionPoint.Quantity quantity : run.point(k).quantities()) {
        for (double value : quantity.values()) {
          out.append(',').append(Double.toString(value));
        }
      }
      out.append('\n');
    }
  }

  /** Turns {@code y} into {@code y[1]}, and {@code dy/dp[2]} into {@code dy[1]/dp[2]}. */
  static String componentName(String quantity, int component) {
    int slash = quantity.indexOf('/');
    int at = slash < 0 ? quantity.length() : slash;
    return quantity.substring(0, at) + "[" + component + "]" + quantity.substring(at);
  }
}
