package org.sundials4j.model;

/** A vector function restricted to a line through state and parameters, to be differenced. */
public interface Line {
  /** Evaluates the function after these steps along the two parts of the direction. */
  boolean evaluate(double stateStep, double parameterStep, double[] out);

  /** Returns the step that changes some component of the state by its own size; may be infinite. */
  double stateScale();

  /** Returns the step that changes the parameter by its own size; infinite if none moves. */
  double parameterScale();

  /** Returns the weight of a component of the derivative, in judging its error. */
  default double weight(int component) {
    return 1;
  }
}
