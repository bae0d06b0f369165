package org.sundials4j;

import java.io.Serializable;

/** Follows an integration step by step, to show progress or to cancel it. */
@FunctionalInterface
public interface StepListener extends Serializable {
  /**
   * Called after each accepted step.
   *
   * @return whether to go on; if not, the solve ends with {@link SolverException.Reason#CANCELLED}
   */
  boolean onStep(StepReport step);
}
