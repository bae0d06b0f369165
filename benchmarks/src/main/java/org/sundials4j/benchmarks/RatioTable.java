package org.sundials4j.benchmarks;

import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** Prints, for each workload, the time, error and steps of both backends beside those of C. */
final class RatioTable {
  private RatioTable() {}

  static void print(Collection<String> workloads) {
    Table.begin(
        "A ratio is the median over pairs of neighbouring timings, +- half the distance between their quartiles.\n"
            + "Errors are in units of the tolerance, and marked ! where above both 1 and twice C's.",
        "Workload",
        "C, ms",
        "Native / C",
        "Java / C",
        "Java without SIMD / C",
        "Error: C, native, Java",
        "Steps: C, native, Java");
    workloads.forEach(RatioTable::printRow);
  }

  private static void printRow(String name) {
    Yardstick yardstick = Yardstick.of(name);
    Task onNative = new Task("native", name, 1);
    Task onJava = new Task("java", name, 1);
    PairedTimer timer = PairedTimer.forOne(yardstick);
    Pairs ofNative = timer.time(onNative, true);
    Pairs ofJava = timer.time(onJava, true);
    Pairs plain = timer.time(onJava, false);
    List<Workload.Result> results = List.of(yardstick.ofC(), onNative.solve(), onJava.solve());
    Table.row(
        name,
        Pairs.millisecondsOfC(ofNative, ofJava, plain),
        ofNative,
        ofJava,
        plain,
        results.stream().map(yardstick::judged).collect(Collectors.joining(", ")),
        results.stream()
            .map(result -> Long.toString(result.steps()))
            .collect(Collectors.joining(", ")));
  }
}
