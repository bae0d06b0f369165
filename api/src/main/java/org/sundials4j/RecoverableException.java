package org.sundials4j;

/**
 * Thrown by a callback to say that it cannot be evaluated at this point, but may be at one nearby.
 * The solver retries with a smaller step. Any other exception ends the solve and reaches the caller
 * unchanged.
 */
public final class RecoverableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Creates the exception; the message is reported if retrying does not help. */
  public RecoverableException(String message) {
    super(message);
  }
}
