package org.sundials4j;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.DoubleSupplier;

/** An integrator of one backend, which one of another backend follows and checks at every move. */
final class CrossCheckIntegrator implements Integrator {
  private final Backend first;
  private final Backend second;
  private final IntegratorOptions options;
  private final Integrator leader;
  private final Integrator follower;
  private final AtomicBoolean moving = new AtomicBoolean();
  private InitialValueProblem problem;
  private double acceptedGap = CrossValidation.EXPECTED_GAP;

  CrossCheckIntegrator(
      Backend first, Backend second, InitialValueProblem problem, IntegratorOptions options) {
    this.first = first;
    this.second = second;
    this.problem = problem;
    this.options = options;
    leader = first.integrator(problem, options);
    try {
      follower = second.integrator(problem, options.forCheck(1));
    } catch (RuntimeException e) {
      leader.close();
      throw e;
    }
  }

  @Override
  public double advanceTo(double time) {
    return checked(() -> leader.advanceTo(time));
  }

  @Override
  public double step() {
    return checked(leader::step);
  }

  private double checked(DoubleSupplier move) {
    if (!moving.compareAndSet(false, true)) {
      throw new IllegalStateException("the integrator is in use, by a callback or another thread");
    }
    try {
      double time = move.getAsDouble();
      while (follower.time() != time) {
        follower.advanceTo(time); // may stop short, at an event
      }
      // At an event itself, the follower may be just before the jump and the leader just after.
      List<EventOccurrence> events = leader.events();
      if (events.isEmpty() || events.get(events.size() - 1).time() != time) {
        compareAt(time);
      }
      return time;
    } finally {
      moving.set(false);
    }
  }

  private void compareAt(double time) {
    double gap =
        problem
            .vectorSpace()
            .max(Gap.largest(Gap.between(leader.point(), follower.point(), 1)).size());
    if (gap > acceptedGap) {
      CrossValidation.between(
              first,
              second,
              withoutStops(),
              options.forCheck(1).toBuilder().stopTime(time).maxSteps(Long.MAX_VALUE).build(),
              time)
          .enforce();
      // Explained, so solve again only when the gap has grown by another order of magnitude.
      acceptedGap = 10 * gap;
    }
  }

  /** The caller may have gone on after a stop, so a solve from the start must as well. */
  private InitialValueProblem withoutStops() {
    return problem.toBuilder().replaceEvents(Event::withoutStop).build();
  }

  @Override
  public double time() {
    return leader.time();
  }

  @Override
  public SolutionPoint point() {
    return leader.point();
  }

  @Override
  public void copyState(double[] destination) {
    leader.copyState(destination);
  }

  @Override
  public SolutionPoint at(double time) {
    return leader.at(time);
  }

  @Override
  public SolutionPoint derivativeAt(double time, int derivative) {
    return leader.derivativeAt(time, derivative);
  }

  @Override
  public void stopAt(double stopTime) {
    leader.stopAt(stopTime);
    follower.stopAt(stopTime);
  }

  @Override
  public void restart(double time, double... state) {
    leader.restart(time, state);
    follower.restart(time, state);
    restarted(problem.restartedAt(time, state));
  }

  @Override
  public void restart(InitialValueProblem problem) {
    leader.restart(problem);
    follower.restart(problem);
    restarted(problem);
  }

  private void restarted(InitialValueProblem problem) {
    this.problem = problem;
    acceptedGap = CrossValidation.EXPECTED_GAP;
  }

  @Override
  public List<EventOccurrence> events() {
    return leader.events();
  }

  @Override
  public StepReport lastStep() {
    return leader.lastStep();
  }

  @Override
  public Statistics statistics() {
    return leader.statistics();
  }

  @Override
  public void close() {
    follower.close();
    leader.close();
  }
}
