package org.sundials4j;

import java.util.Locale;

/**
 * How sensitivities and gradients get the derivatives that were not supplied. The default is named
 * by the system property {@code sundials.derivatives}, and without it is {@link #AUTO}.
 */
public enum Derivatives {
  /**
   * From the bytecode of each function, if {@code sundials4j-autodiff} is present and can read it,
   * and otherwise by difference quotients.
   */
  AUTO,
  /** By difference quotients. */
  DIFFERENCES;

  private static final String PROPERTY = "sundials.derivatives";

  static Derivatives byDefault() {
    String name = System.getProperty(PROPERTY, "");
    return switch (name.strip().toLowerCase(Locale.ROOT)) {
      case "", "auto" -> AUTO;
      case "differences" -> DIFFERENCES;
      default ->
          throw new IllegalArgumentException(
              "unknown " + PROPERTY + " \"" + name + "\"; the known ones are auto and differences");
    };
  }
}
