package org.sundials4j;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;

/**
 * The largest difference between two solutions in one quantity at one time.
 *
 * @param size the difference, in units of the tolerance requested
 */
record Gap(
    String quantity, String component, double time, double first, double second, double size) {
  static final Gap NONE = new Gap("y", "y[0]", Double.NaN, 0, 0, 0);
  private static final String EVENTS = "events";

  /**
   * Compares two runs output by output, then event by event.
   *
   * @param factor what the requested tolerances were multiplied by for run {@code a}
   */
  static List<Gap> between(Trajectory a, Trajectory b, double factor, double relativeTolerance) {
    List<Gap> gaps = new ArrayList<>();
    for (int k = 0; k < Math.min(a.size(), b.size()); k++) {
      // An output between the two runs' times of one event shows its jump, not an error.
      if (eventsUpTo(a, k) == eventsUpTo(b, k)) {
        gaps.addAll(between(a.point(k), b.point(k), factor));
      }
    }
    Map<Integer, List<Double>> ofA = eventTimes(a);
    Map<Integer, List<Double>> ofB = eventTimes(b);
    Set<Integer> indices = new TreeSet<>(ofA.keySet());
    indices.addAll(ofB.keySet());
    for (int index : indices) {
      List<Double> first = ofA.getOrDefault(index, List.of());
      List<Double> second = ofB.getOrDefault(index, List.of());
      for (int k = 0; k < Math.max(first.size(), second.size()); k++) {
        // An occurrence that one run lacks can only have fallen beyond its end.
        double inA = k < first.size() ? first.get(k) : endOf(a);
        double inB = k < second.size() ? second.get(k) : endOf(b);
        double unit =
            Math.max(
                relativeTolerance * Math.max(Math.abs(inA), Math.abs(inB)), 16 * Math.ulp(inA));
        gaps.add(
            new Gap(
                EVENTS, "the time of event " + index, inA, inA, inB, Math.abs(inA - inB) / unit));
      }
    }
    return gaps;
  }

  /** Returns one gap for each quantity. */
  static List<Gap> between(SolutionPoint a, SolutionPoint b, double factor) {
    List<SolutionPoint.Quantity> ofA = a.quantities();
    List<SolutionPoint.Quantity> ofB = b.quantities();
    List<Gap> gaps = new ArrayList<>();
    for (int q = 0; q < ofA.size(); q++) {
      SolutionPoint.Quantity quantity = ofA.get(q);
      double[] first = quantity.values();
      double[] second = ofB.get(q).values();
      if (first.length > 0) {
        gaps.add(
            between(
                quantity.name(),
                a.time(),
                first,
                second,
                i ->
                    quantity.tolerance(i, Math.max(Math.abs(first[i]), Math.abs(second[i])))
                        / factor));
      }
    }
    return gaps;
  }

  /** Returns the gap in a quantity that has no time, given the tolerance of each component. */
  static Gap between(String quantity, double[] first, double[] second, IntToDoubleFunction unit) {
    return between(quantity, Double.NaN, first, second, unit);
  }

  private static Gap between(
      String quantity, double time, double[] first, double[] second, IntToDoubleFunction unit) {
    int worst = -1;
    double largest = -1;
    for (int i = 0; i < first.length; i++) {
      double size =
          first[i] == second[i] ? 0 : Math.abs(first[i] - second[i]) / unit.applyAsDouble(i);
      if (Double.compare(size, largest) > 0) {
        worst = i;
        largest = Double.isNaN(size) ? Double.POSITIVE_INFINITY : size;
      }
    }
    return worst < 0
        ? NONE
        : new Gap(
            quantity,
            Csv.componentName(quantity, worst),
            time,
            first[worst],
            second[worst],
            largest);
  }

  /** Returns whether the gap needs no explanation on any process. */
  boolean isExpected(VectorSpace space) {
    return space.max(size) <= CrossValidation.EXPECTED_GAP;
  }

  /** Returns the component, with its time if it has one. */
  String place() {
    return Double.isNaN(time) ? component : component + " at t = " + time;
  }

  /** Completes a sentence on a gap between a result and the witness. */
  String asInaccuracy(String cause) {
    return String.format(
        Locale.ROOT, "%s %s at %.6g, where the witness finds %.6g.", cause, place(), first, second);
  }

  static Gap largest(List<Gap> gaps) {
    return gaps.stream().max(Comparator.comparingDouble(Gap::size)).orElse(NONE);
  }

  /** Events that nearly coincide may come in either order, so they are matched by index. */
  private static Map<Integer, List<Double>> eventTimes(Trajectory run) {
    return run.events().stream()
        .collect(
            Collectors.groupingBy(
                EventOccurrence::index,
                Collectors.mapping(EventOccurrence::time, Collectors.toList())));
  }

  /** Counts the events at times up to that of output k. */
  private static long eventsUpTo(Trajectory run, int k) {
    return run.events().stream().filter(event -> event.time() <= run.time(k)).count();
  }

  private static double endOf(Trajectory run) {
    return run.size() == 0 ? 0 : run.time(run.size() - 1);
  }
}
