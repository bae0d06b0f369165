package org.sundials4j;

/** What is done with the initial values of a {@link DaeProblem}. */
public enum Initialization {
  /**
   * They are meant to satisfy F = 0, and are refused if they plainly do not. Up to index 1, what
   * little is left is corrected. The default unless components are marked as algebraic.
   */
  CONSISTENT,
  /**
   * The differential part of y is kept, and its algebraic part and y' are computed. The index must
   * be at most 1. With no components marked, the parts are found from ∂F/∂y', diagonal or not.
   */
  FROM_DIFFERENTIAL_STATE,
  /** All of y is computed from y', as for a start at rest. */
  FROM_DERIVATIVE,
  /** They are neither checked nor changed, and nor are the values after an event. */
  AS_GIVEN
}
