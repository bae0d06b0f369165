package org.sundials4j;

import java.util.List;

/** The partial result of a solve that has no output times. */
record NoOutputs(Statistics statistics) implements Trajectory {
  @Override
  public int size() {
    return 0;
  }

  @Override
  public SolutionPoint point(int k) {
    throw new IllegalArgumentException("k is " + k + ", but there are no outputs");
  }

  @Override
  public SolutionPoint at(double time) {
    throw new IllegalStateException("there are no outputs");
  }

  @Override
  public List<EventOccurrence> events() {
    return List.of();
  }

  @Override
  public boolean stoppedByEvent() {
    return false;
  }
}
