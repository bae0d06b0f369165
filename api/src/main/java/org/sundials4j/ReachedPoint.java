package org.sundials4j;

import java.util.List;

/** Where an {@link Integrator} stands, as a trajectory with one output. */
record ReachedPoint(SolutionPoint point, List<EventOccurrence> events, Statistics statistics)
    implements Trajectory {
  static ReachedPoint of(Integrator integrator) {
    return new ReachedPoint(integrator.point(), integrator.events(), integrator.statistics());
  }

  @Override
  public int size() {
    return 1;
  }

  @Override
  public SolutionPoint point(int k) {
    return List.of(point).get(k);
  }

  @Override
  public SolutionPoint at(double time) {
    throw new IllegalStateException("only the point that was reached is kept");
  }

  @Override
  public boolean stoppedByEvent() {
    return false;
  }
}
