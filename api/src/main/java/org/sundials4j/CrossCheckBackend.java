package org.sundials4j;

/** Solves everything on two backends, answers with the first, and throws when they disagree. */
final class CrossCheckBackend implements Backend {
  private final Backend first;
  private final Backend second;

  CrossCheckBackend(Backend first, Backend second) {
    this.first = first;
    this.second = second;
  }

  @Override
  public String name() {
    return "cross-check";
  }

  @Override
  public Trajectory solve(OdeProblem problem, IntegratorOptions options, double... times) {
    CrossValidation validation = CrossValidation.between(first, second, problem, options, times);
    validation.enforce();
    return validation.first();
  }

  @Override
  public Integrator integrator(OdeProblem problem, IntegratorOptions options) {
    return new CrossCheckIntegrator(first, second, problem, options);
  }

  @Override
  public String toString() {
    return name();
  }
}
