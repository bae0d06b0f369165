package org.sundials4j;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * An integrator of one backend, which one of another backend follows and checks at every move. A
 * {@link Witness} must solve from the start, so it is called only as the run grows by a factor.
 */
final class CrossCheckIntegrator implements Integrator {
  private static final double GROWTH = 1.5;

  private final Backend first;
  private final Backend second;
  private final IntegratorOptions options;
  private final Integrator leader;
  private final Integrator follower;
  private final AtomicBoolean moving = new AtomicBoolean();
  private InitialValueProblem problem;
  private double acceptedGap = CrossValidation.EXPECTED_GAP;
  private double witnessedSpan;
  private @Nullable Double stopTime;

  /** The first move sets the first step, and with it all the others. */
  private @Nullable ToDoubleFunction<Integrator> firstMove;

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
    return checked(integrator -> integrator.advanceTo(time));
  }

  @Override
  public double step() {
    return checked(Integrator::step);
  }

  private double checked(ToDoubleFunction<Integrator> move) {
    if (!moving.compareAndSet(false, true)) {
      throw new IllegalStateException("the integrator is in use, by a callback or another thread");
    }
    try {
      double time = move.applyAsDouble(leader);
      if (firstMove == null && time != problem.initialTime()) {
        firstMove = move;
      }
      while (follower.time() != time) {
        follower.advanceTo(time); // may stop short, at an event
      }
      // At an event itself, the follower may be just before the jump and the leader just after.
      List<EventOccurrence> events = leader.events();
      if (events.isEmpty() || events.get(events.size() - 1).time() != time) {
        compareAt(time);
        double span = Math.abs(time - problem.initialTime());
        if (firstMove != null && span > GROWTH * witnessedSpan) {
          witness(firstMove, time);
          witnessedSpan = span;
        }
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

  /**
   * Repeats the run up to this time, and has the witness check it. The caller may have changed what
   * f reads between moves, so a repetition counts only if it arrives where the leader is.
   */
  private void witness(ToDoubleFunction<Integrator> opening, double time) {
    TrajectoryComparison.Solver repetition =
        (backend, variant, given) -> {
          try (Integrator integrator = backend.integrator(variant, given)) {
            if (stopTime != null) {
              integrator.stopAt(stopTime);
            }
            // With other options, a first step may pass the time.
            if (Math.abs(opening.applyAsDouble(integrator) - variant.initialTime())
                > Math.abs(time - variant.initialTime())) {
              integrator.restart(variant);
            }
            integrator.advanceTo(time);
            return ReachedPoint.of(integrator);
          }
        };
    IntegratorOptions unobserved =
        options.forCheck(1).toBuilder()
            .maxSteps(Math.max(options.maxSteps(), 2 * leader.statistics().steps()))
            .build();
    TrajectoryComparison comparison =
        new TrajectoryComparison(repetition, withoutStops(), unobserved, time);
    Experiment.attempt(() -> comparison.solve(first, false))
        .filter(
            run ->
                Gap.largest(Gap.between(leader.point(), run.point(0), 1))
                    .isExpected(problem.vectorSpace()))
        .map(run -> comparison.witness(first, run))
        .filter(Testimony::contradicts)
        .ifPresent(
            testimony -> {
              throw comparison.disagreement(
                  "The integrator is wrong. "
                      + testimony.words()
                      + " "
                      + testimony.gap().asInaccuracy("It has"),
                  time,
                  ReachedPoint.of(leader),
                  null);
            });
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
    this.stopTime = stopTime;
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
    witnessedSpan = 0;
    stopTime = null;
    firstMove = null;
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
