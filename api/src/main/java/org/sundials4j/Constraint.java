package org.sundials4j;

/** A bound that one component of the solution must keep. */
public enum Constraint {
  /** No bound. */
  NONE,
  /** y ≥ 0. */
  NON_NEGATIVE,
  /** y &gt; 0. */
  POSITIVE,
  /** y ≤ 0. */
  NON_POSITIVE,
  /** y &lt; 0. */
  NEGATIVE;

  /** Returns whether {@code value} keeps the bound. */
  public boolean allows(double value) {
    return switch (this) {
      case NONE -> true;
      case NON_NEGATIVE -> value >= 0;
      case POSITIVE -> value > 0;
      case NON_POSITIVE -> value <= 0;
      case NEGATIVE -> value < 0;
    };
  }
}
