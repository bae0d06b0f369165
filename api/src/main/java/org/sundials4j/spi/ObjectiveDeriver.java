package org.sundials4j.spi;

import java.util.Optional;
import org.sundials4j.DaeProblem;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.OdeProblem;

/** Finds the transposed products of either kind of problem. */
public final class ObjectiveDeriver {
  private ObjectiveDeriver() {}

  public static Optional<?> adjointFunction(InitialValueProblem problem) {
    return problem instanceof DaeProblem dae
        ? dae.adjointFunction()
        : ((OdeProblem) problem).adjointFunction();
  }
}
