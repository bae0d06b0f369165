package org.sundials4j.benchmarks;

import java.util.List;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** A solve to be timed. */
interface Workload {
  /** The values that a solve ends with, as one vector for each quantity. */
  record Result(List<double[]> values, long steps) {}

  /** Sets up, solves and frees. */
  Object run(Backend backend);

  Result solve(Backend backend);

  /** Returns the same with the tolerances multiplied by a factor. */
  Workload scaled(double toleranceFactor);

  /** Returns the error allowed in a value of a quantity. */
  double tolerance(int quantity, double value);

  /** Returns what errors are measured against. */
  default List<double[]> reference() {
    return scaled(1e-4).solve(Sundials.backend("native")).values();
  }
}
