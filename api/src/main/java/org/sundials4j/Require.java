package org.sundials4j;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Argument checks whose messages name the argument. */
final class Require {
  private Require() {}

  static void that(boolean condition, String format, Object... arguments) {
    if (!condition) {
      throw new IllegalArgumentException(String.format(Locale.ROOT, format, arguments));
    }
  }

  static <T> T present(String name, @Nullable T value) {
    if (value == null) {
      throw new IllegalArgumentException(name + " must not be null");
    }
    return value;
  }

  static double finite(String name, double value) {
    that(Double.isFinite(value), "%s must be finite, but is %s", name, value);
    return value;
  }

  static double positive(String name, double value) {
    that(finite(name, value) > 0, "%s must be positive, but is %s", name, value);
    return value;
  }

  static double nonNegative(String name, double value) {
    that(finite(name, value) >= 0, "%s must not be negative, but is %s", name, value);
    return value;
  }

  static int atLeast(String name, int value, int least) {
    that(value >= least, "%s must be at least %d, but is %d", name, least, value);
    return value;
  }

  static double[] finiteCopy(String name, double[] values) {
    double[] copy = present(name, values).clone();
    for (int i = 0; i < copy.length; i++) {
      if (!Double.isFinite(copy[i])) {
        finite(name + "[" + i + "]", copy[i]);
      }
    }
    return copy;
  }

  static <T> T[] presentCopy(String name, T[] values) {
    T[] copy = present(name, values).clone();
    for (T value : copy) {
      present("an element of " + name, value);
    }
    return copy;
  }

  /** Checks the values that a problem starts from against its other parts. */
  static void fits(
      String name,
      double[] start,
      Structure structure,
      Constraint[] constraints,
      VectorSpace space) {
    that(
        start.length > 0 || !(space instanceof SerialSpace || space instanceof ThreadedSpace),
        "%s must not be empty",
        name);
    structure.requireFits(start.length);
    if (constraints.length > 1) {
      length("constraints", constraints.length, start.length);
    }
    for (int i = 0; constraints.length > 0 && i < start.length; i++) {
      Constraint bound = constraints[i % constraints.length];
      if (!bound.allows(start[i])) {
        that(false, "%s[%d] is %s, but constraints make it %s", name, i, start[i], bound);
      }
    }
  }

  /** Throws the very object, also a checked exception that another JVM language let through. */
  @SuppressWarnings("unchecked")
  static <T extends Throwable> RuntimeException rethrow(Throwable thrown) throws T {
    throw (T) thrown;
  }

  static void length(String name, int length, int expected) {
    that(length == expected, "%s must have length %d, but has length %d", name, expected, length);
  }
}
