package org.sundials4j.benchmarks;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Prints what a second core gains, from a {@link ParallelRun} in a fresh JVM for each cell. */
final class ParallelTable {
  private ParallelTable() {}

  static void print() {
    Table.begin(
        "Two cores against one: the median gain over pairs of runs, its range, and the time on one core.",
        "Work",
        "Native",
        "Java");
    List<String> twoRanks = List.of(System.getProperty("launcher"), "-n", "2");
    printRow("Ensemble of 10,000 robertson solves", "ensemble", List.of());
    printRow("A million unknowns by GMRES, two threads", "threads", List.of());
    printRow("The same, two ranks", "ranks", twoRanks);
    printRow("Its global reductions for each step", "reductions", twoRanks);
  }

  private static void printRow(String label, String way, List<String> launcher) {
    Function<String, String> cell =
        backend ->
            FreshJvm.lastLine(
                launcher,
                Stream.concat(Jmh.jvmOptions(true).stream(), Stream.of("-Xms2g")).toList(),
                ParallelRun.class,
                way,
                backend,
                Integer.toString(Settings.repeats(5)));
    Table.row(label, cell.apply("native"), cell.apply("java"));
  }
}
