package org.sundials4j;

import java.util.List;

/** The partial result of a solve that has no output times. */
record NoOutputs(Statistics statistics) implements Trajectory {
  static final NoOutputs WITHOUT_WORK = new NoOutputs(NoWork.INSTANCE);

  private enum NoWork implements Statistics {
    INSTANCE;

    @Override
    public long count(Counter counter) {
      return 0;
    }

    @Override
    public long stepFailuresCausedBy(int parameter) {
      return 0;
    }

    @Override
    public long workspaceBytes() {
      return 0;
    }
  }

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
