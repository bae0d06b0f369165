package org.sundials4j.benchmarks;

import java.util.List;

/** The system properties that say how thorough a run is. */
final class Settings {
  static final List<String> NAMES = List.of("forks", "duration");

  private Settings() {}

  /** Returns how many JVMs a ratio is taken from, since each compiles the code in its own way. */
  static int forks() {
    int forks = Integer.parseInt(System.getProperty("forks", "2"));
    if (forks < 1) {
      throw new IllegalArgumentException("forks must be at least 1");
    }
    return forks;
  }

  /** Returns the usual seconds of a timing or a warm-up, multiplied by {@code duration}. */
  static double seconds(double usual) {
    return usual * Double.parseDouble(System.getProperty("duration", "1"));
  }

  /** Returns the usual number of repeats, or fewer if the timings are shortened. */
  static int repeats(int usual) {
    return (int) Math.min(usual, Math.ceil(seconds(usual)));
  }
}
