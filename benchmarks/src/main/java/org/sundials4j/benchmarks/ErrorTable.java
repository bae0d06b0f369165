package org.sundials4j.benchmarks;

import java.util.Locale;
import java.util.function.DoubleFunction;
import org.openjdk.jmh.util.ListStatistics;

/**
 * Prints how the errors spread when the tolerances change a little. A single error says less, since
 * one rounding can change the sequence of steps.
 */
final class ErrorTable {
  private static final int SAMPLES = 41;

  private ErrorTable() {}

  static void print() {
    Table.begin(
        "The median error, and its range, at " + SAMPLES + " tolerances within 10% of the usual.",
        "Workload",
        "C",
        "Native",
        "Java");
    Workloads.yardstick().keySet().forEach(ErrorTable::printRow);
  }

  private static void printRow(String name) {
    Yardstick yardstick = Yardstick.of(name);
    Table.row(
        name,
        spread(yardstick, factor -> solveInC(yardstick, name, factor)),
        spread(yardstick, factor -> new Task("native", name, factor).solve()),
        spread(yardstick, factor -> new Task("java", name, factor).solve()));
  }

  private static Workload.Result solveInC(Yardstick yardstick, String name, double factor) {
    try (Baseline c = new Baseline(name, factor)) {
      return c.resultLike(yardstick.reference());
    }
  }

  private static String spread(Yardstick yardstick, DoubleFunction<Workload.Result> solve) {
    ListStatistics errors = new ListStatistics();
    for (int k = 0; k < SAMPLES; k++) {
      errors.addValue(yardstick.error(solve.apply(0.9 + 0.2 * k / (SAMPLES - 1))));
    }
    return String.format(
        Locale.ROOT,
        "%.3g (%.3g to %.3g)",
        errors.getPercentile(50),
        errors.getMin(),
        errors.getMax());
  }
}
