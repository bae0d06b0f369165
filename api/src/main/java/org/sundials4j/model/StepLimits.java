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
    return new StepLimits(
        options.method().maxOrder(),
        options.minStep(),
        options.maxStep(),
        options.maxErrorTestFailures().orElse(7),
        options.maxConvergenceFailures().orElse(10),
        options.maxNonlinearIterations().orElse(3),
        options.convergenceCoefficient().orElse(0.1));
  }
}
