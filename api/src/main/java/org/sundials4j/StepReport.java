package org.sundials4j;

/** A step that an integrator accepted. An immutable snapshot. */
public interface StepReport {
  /** Returns the time at which the step began. */
  double startTime();

  /** Returns the time at which the step ended, which may lie beyond the last output. */
  double endTime();

  /** Returns the solution at the end of the step. */
  SolutionPoint end();

  /** Returns the order of the step. */
  int order();

  /** Returns the order to be tried next. */
  int nextOrder();

  /** Returns the signed size of the step. */
  double size();

  /** Returns the signed step size to be tried next. */
  double nextSize();

  /** Returns the signed size of the first step tried since the last start or restart. */
  double initialSize();

  /** Returns the reciprocals of the errors that the step was allowed in each unknown. */
  double[] errorWeights();

  /** Returns the estimated local error of the step in each unknown. */
  double[] localErrors();
}
