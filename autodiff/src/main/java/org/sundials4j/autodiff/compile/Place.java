package org.sundials4j.autodiff.compile;

/** Where a port of a {@link Shape} lies in each repetition. */
sealed interface Place {
  /** The same constant every time, which goes into the code. */
  record Literal(double value) implements Place {}

  /** The address start + stride × repetition. */
  record Strided(int start, int stride) implements Place {}

  /** An address from a table that has a row for each repetition. */
  record Listed(int column, int columns) implements Place {}

  default boolean isFixed() {
    return this instanceof Strided strided && strided.stride() == 0;
  }
}
