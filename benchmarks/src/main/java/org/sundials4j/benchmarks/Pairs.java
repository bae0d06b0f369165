package org.sundials4j.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.openjdk.jmh.util.ListStatistics;

/** Timings of a solver and of C, taken back to back so that the machine's drift cancels. */
record Pairs(List<Pair> all) {
  /** The median milliseconds of a solve in two neighbouring slices of time. */
  record Pair(double solver, double c) {}

  /** Returns the median of C's milliseconds in all of these. */
  static double millisecondsOfC(Pairs... several) {
    return new ListStatistics(
            Stream.of(several).flatMap(pairs -> pairs.all.stream()).mapToDouble(Pair::c).toArray())
        .getPercentile(50);
  }

  /** Returns the median ratio to C. */
  double ratio() {
    return percentile(50);
  }

  /** Returns the median ratio, and half the distance between the quartiles. */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT, "%.2f +-%.2f", ratio(), (percentile(75) - percentile(25)) / 2);
  }

  private double percentile(double rank) {
    return new ListStatistics(all.stream().mapToDouble(pair -> pair.solver / pair.c).toArray())
        .getPercentile(rank);
  }
}
