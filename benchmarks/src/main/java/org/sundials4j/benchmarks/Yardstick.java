package org.sundials4j.benchmarks;

import java.util.List;
import java.util.Locale;

/**
 * The rule for a ratio to count: the error is within the tolerance, or at most twice that of C.
 *
 * @param milliseconds roughly what a solve takes in C, for planning only
 */
record Yardstick(
    Workload workload, List<double[]> reference, Workload.Result ofC, double milliseconds) {
  static Yardstick of(String name) {
    Workload workload = Workloads.named(name);
    List<double[]> reference = workload.reference();
    try (Baseline c = new Baseline(name, 1)) {
      return new Yardstick(workload, reference, c.resultLike(reference), c.time(0));
    }
  }

  boolean accepts(Workload.Result result) {
    return error(result) <= Math.max(1, 2 * error(ofC));
  }

  /** Returns the error as text, marked if it is not accepted. */
  String judged(Workload.Result result) {
    return String.format(Locale.ROOT, "%.3g%s", error(result), accepts(result) ? "" : " !");
  }

  /** Returns the largest weighted root-mean-square error of any quantity. */
  double error(Workload.Result result) {
    double largest = 0;
    for (int quantity = 0; quantity < reference.size(); quantity++) {
      double[] exact = reference.get(quantity);
      double[] actual = result.values().get(quantity);
      double sum = 0;
      for (int i = 0; i < exact.length; i++) {
        sum += Math.pow((actual[i] - exact[i]) / workload.tolerance(quantity, exact[i]), 2);
      }
      largest = Math.max(largest, Math.sqrt(sum / exact.length));
    }
    return largest;
  }
}
