package org.sundials4j.spi;

import java.util.Optional;
import org.sundials4j.DaeProblem;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;

/** Implemented by an adjoint function that can also differentiate the objective of a gradient. */
public interface ObjectiveDeriver {
  /** Returns the objective with such missing derivatives as can be supplied. */
  Objective complete(Objective objective);

  /**
   * Returns an objective as completed by the adjoint function of a problem, if that is a deriver.
   */
  static Objective completed(Objective objective, InitialValueProblem problem) {
    return adjointFunction(problem).orElse(null) instanceof ObjectiveDeriver deriver
        ? deriver.complete(objective)
        : objective;
  }

  static Optional<?> adjointFunction(InitialValueProblem problem) {
    return problem instanceof DaeProblem dae
        ? dae.adjointFunction()
        : ((OdeProblem) problem).adjointFunction();
  }
}
