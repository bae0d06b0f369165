package org.sundials4j.adjoint;

/**
 * Checks now and then that a stored Jacobian is the function's true one. Newton's method does well
 * with a rough Jacobian or too narrow a band, so a forward solve does not show such a fault, but
 * the gradient would be wrong.
 */
final class JacobianAudit {
  private static final int PERIOD = 16;

  /** A kink of the function near one point is no fault, so several in a row must fail. */
  private static final int STRIKES = 4;

  private final double[] derivative;
  private int evaluations;
  private int strikes;

  JacobianAudit(int size) {
    derivative = new double[size];
  }

  /** Returns whether a matrix that was just filled at the point of {@code partials} is at fault. */
  boolean fails(StoredJacobian matrix, Partials partials) {
    if (strikes == 0 && evaluations++ % PERIOD != 0) {
      return false;
    }
    partials.byProbe(derivative);
    strikes = matrix.matches(partials::probe, derivative) ? 0 : strikes + 1;
    if (strikes < STRIKES) {
      return false;
    }
    strikes = 0;
    evaluations = 0;
    return true;
  }

  static IllegalArgumentException wrongStructure(double time) {
    return new IllegalArgumentException(
        "structure leaves out entries of the Jacobian near t = "
            + time
            + ", or the function is not smooth there; a gradient needs them all");
  }
}
