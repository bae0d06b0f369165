package org.sundials4j;

import java.io.Serializable;

/** One occurrence of an {@link Event}. */
public interface EventOccurrence extends Serializable {
  /** Returns when it occurred. */
  double time();

  /** Returns which event occurred, counting in the order that they were added to the problem. */
  int index();

  /** Returns {@link Event.Direction#RISING} or {@link Event.Direction#FALLING}. */
  Event.Direction direction();

  /** Returns the solution just before the event. */
  SolutionPoint before();

  /** Returns the solution just after the event. */
  SolutionPoint after();

  /** Returns the derivative of {@link #time()} with respect to a parameter. */
  double timeSensitivity(int parameter);

  /** Returns the derivative of {@link #time()} with respect to a component of the initial state. */
  double timeInitialStateSensitivity(int component);
}
