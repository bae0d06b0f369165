package org.sundials4j;

/**
 * A finished integration that can be evaluated anywhere, from {@link Checkpoints}, so that any
 * number of backward problems can read it. A backward problem is an ordinary problem, of any size
 * and with its own quadratures and options, whose callbacks call {@link #copyState}.
 *
 * <p>Use after {@link #close}, or from two threads at once, raises {@link IllegalStateException}.
 */
public interface ForwardPass extends AutoCloseable {
  /** Returns the outputs, events and work of the forward integration. */
  Trajectory trajectory();

  /**
   * Writes y at a time of the pass into {@code destination}; at an event, y after it. Times that
   * move steadily are cheap, while a jump to another interval takes that interval's steps again.
   */
  void copyState(double time, double[] destination);

  /** Returns y at a time of the pass. */
  double[] state(double time);

  /**
   * Returns a problem with the times at which the forward solution jumps or kinks added to its
   * discontinuities, as a problem that reads the pass needs.
   *
   * @throws IllegalArgumentException if its initial time or one of {@code times} is outside the
   *     pass
   */
  InitialValueProblem prepareBackward(InitialValueProblem problem, double... times);

  /** Prepares and solves a problem whose initial time and output times lie within the pass. */
  Trajectory solveBackward(InitialValueProblem problem, IntegratorOptions options, double... times);

  /** Releases the checkpoints. Closing again does nothing. */
  @Override
  void close();
}
