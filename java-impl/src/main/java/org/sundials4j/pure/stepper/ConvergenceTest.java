package org.sundials4j.pure.stepper;

/** Judges a linearly convergent iteration from the sizes of its updates. */
final class ConvergenceTest {
  /** What to do after an iteration. */
  enum Verdict {
    CONVERGED,
    CONTINUE,
    DIVERGED
  }

  /** One lucky iteration may lower the estimated rate by this factor at most. */
  private static final double RATE_DECAY = 0.3;

  private static final double DIVERGENCE = 2;

  private double rate = 1;
  private double previous;

  /** Forgets the rate, which is otherwise carried from step to step. */
  void forgetRate() {
    rate = 1;
  }

  /** Judges an iteration, counted from 0. The error left is about the rate times the update. */
  Verdict judge(int iteration, double update, double tolerance) {
    if (iteration > 0) {
      rate = Math.max(RATE_DECAY * rate, previous > 0 ? update / previous : 0);
    }
    if (update * Math.min(1, rate) <= tolerance) {
      return Verdict.CONVERGED;
    }
    if (!Double.isFinite(update) || (iteration > 0 && update > DIVERGENCE * previous)) {
      rate = 1;
      return Verdict.DIVERGED;
    }
    previous = update;
    return Verdict.CONTINUE;
  }
}
