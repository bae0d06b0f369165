package org.sundials4j.benchmarks;

import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.openblas.global.openblas_nolapack;
import org.hipparchus.exception.MathRuntimeException;

/** Prints how C with LAPACK, and the best of Hipparchus' integrators, compare with plain C. */
final class PeerTable {
  private PeerTable() {}

  static void print() {
    Table.begin(
        "Peers. Hipparchus has the fastest of its integrators, each tried at the loosest tolerances that give an accepted error.",
        "Workload",
        "Solver",
        "C, ms",
        "Time / C",
        "Error",
        "Error of C");
    printLapack();
    printHipparchus("adams", Yardstick.of("adams"));
    Yardstick plei = Yardstick.of("PLEI");
    printHipparchus("PLEI", plei);
    printTask("Native", new Task("native", "PLEI", 1), plei);
    printTask("Java", new Task("java", "PLEI", 1), plei);
  }

  private static void printLapack() {
    Yardstick yardstick = Yardstick.of("dense");
    // The preset's JNI library links the OpenBLAS that the native backend uses, which is beside it.
    Path library = Path.of(Loader.load(openblas_nolapack.class));
    Map<String, String> environment =
        Map.of(
            "LAPACK_LIBRARY",
            library.toString(),
            "LD_LIBRARY_PATH",
            library.resolveSibling("").toString(),
            "OPENBLAS_NUM_THREADS",
            "1");
    try (Baseline lapack = new Baseline("dense-lapack", 1, environment);
        Baseline plain = new Baseline("dense", 1)) {
      Pairs pairs =
          new Pairs(
              Stream.generate(() -> new Pairs.Pair(lapack.time(0), plain.time(0)))
                  .limit(Settings.repeats(9))
                  .toList());
      printRow(
          "dense", "C with LAPACK", pairs, lapack.resultLike(yardstick.reference()), yardstick);
    }
  }

  /** The candidates share a JVM for the heats, and the winner is then timed alone. */
  private static void printHipparchus(String workload, Yardstick yardstick) {
    List<Task> candidates =
        Hipparchus.names().stream()
            .flatMap(name -> loosestAccepted(name, workload, yardstick).stream())
            .toList();
    List<Pairs> heats = new PairedTimer(1, 3, 0.03, 3).time(candidates, true);
    Task best =
        candidates.get(
            heats.indexOf(Collections.min(heats, Comparator.comparingDouble(Pairs::ratio))));
    printTask(
        String.format(
            Locale.ROOT, "Hipparchus, %s, tolerances times %.3g", best.solver(), best.factor()),
        best,
        yardstick);
  }

  /** Tries factors of the tolerances from 2^16 down to 2^-12. */
  private static Optional<Task> loosestAccepted(
      String integrator, String workload, Yardstick yardstick) {
    return IntStream.rangeClosed(-32, 24)
        .mapToObj(k -> new Task(integrator, workload, Math.pow(2, -k / 2.0)))
        .filter(task -> isAccepted(task, yardstick))
        .findFirst();
  }

  private static boolean isAccepted(Task task, Yardstick yardstick) {
    try {
      return yardstick.accepts(task.solve());
    } catch (MathRuntimeException gaveUp) {
      return false;
    }
  }

  private static void printTask(String label, Task task, Yardstick yardstick) {
    printRow(
        task.workload(),
        label,
        PairedTimer.forOne(yardstick).time(task, true),
        task.solve(),
        yardstick);
  }

  private static void printRow(
      String workload, String label, Pairs pairs, Workload.Result result, Yardstick yardstick) {
    Table.row(
        workload,
        label,
        Pairs.millisecondsOfC(pairs),
        pairs,
        yardstick.judged(result),
        yardstick.judged(yardstick.ofC()));
  }
}
