package org.sundials4j.benchmarks;

import java.util.List;

/** Prints the ratios in a JVM whose profiles have seen every workload's model. */
final class MixedTable {
  private MixedTable() {}

  static void print() {
    Table.begin(
        "Ratios in a JVM that runs all of these workloads in turn.",
        "Workload",
        "C, ms",
        "Native / C",
        "Java / C");
    List<String> names = List.copyOf(Workloads.yardstick().keySet());
    List<Pairs> ofNative = time("native", names);
    List<Pairs> ofJava = time("java", names);
    for (int k = 0; k < names.size(); k++) {
      Table.row(
          names.get(k),
          Pairs.millisecondsOfC(ofNative.get(k), ofJava.get(k)),
          ofNative.get(k),
          ofJava.get(k));
    }
  }

  private static List<Pairs> time(String backend, List<String> names) {
    return new PairedTimer(Settings.forks(), 12, 0.05, 4)
        .time(names.stream().map(name -> new Task(backend, name, 1)).toList(), true);
  }
}
