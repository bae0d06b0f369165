package org.sundials4j.model;

import org.sundials4j.IntegratorOptions;

/** The limits on a step, with the defaults filled in. */
public record StepLimits(
    int maxOrder,
    double minStep,
    double maxStep,
    int maxErrorTestFailures,
    int maxConvergenceFailures,
    int maxIterations,
    double convergenceCoefficient) {
  /** Takes the defaults from Table I of Hindmarsh et al. (2005). */
  static StepLimits forOde(IntegratorOptions options) {
    return of(options, 7, 3, 0.1);
  }

  static StepLimits forDae(IntegratorOptions options) {
    return of(options, 10, 4, 0.33);
  }

  private static StepLimits of(
      IntegratorOptions options, int errorTestFailures, int iterations, double coefficient) {
    return new StepLimits(
        options.method().maxOrder(),
        options.minStep(),
        options.maxStep(),
        options.maxErrorTestFailures().orElse(errorTestFailures),
        options.maxConvergenceFailures().orElse(10),
        options.maxNonlinearIterations().orElse(iterations),
        options.convergenceCoefficient().orElse(coefficient));
  }
}
