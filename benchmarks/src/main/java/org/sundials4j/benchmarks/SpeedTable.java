package org.sundials4j.benchmarks;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.sundials4j.Sundials;

/** Prints, for each workload, the time, error and steps of both backends beside those of C. */
public final class SpeedTable {
  private static final double REFERENCE_TIGHTENING = 1e-4;

  private SpeedTable() {}

  /** Takes the names of the workloads to run, by default all; or "scale" for that table. */
  public static void main(String[] args) throws IOException, InterruptedException {
    if (List.of(args).equals(List.of("scale"))) {
      ScaleTable.print();
      return;
    }
    List<String> names = args.length > 0 ? List.of(args) : List.copyOf(Workload.all().keySet());
    System.out.println(
        "JDK "
            + Runtime.version()
            + ". Times are medians; errors are in units of the tolerance, and marked ! where above both 1 and twice C's.\n");
    System.out.println(
        "| Workload | C, ms | Native / C | Java / C | Java without SIMD / C | Error: C, native, Java | Steps: C, native, Java |");
    System.out.println("|---|---|---|---|---|---|---|");
    for (String name : names) {
      printRow(name);
    }
  }

  private static void printRow(String name) throws IOException, InterruptedException {
    Workload workload = Workload.named(name);
    Baseline before = Baseline.run(name);
    double nativeTime = Timer.median(name, "native", true);
    double javaTime = Timer.median(name, "java", true);
    double plainTime = Timer.median(name, "java", false);
    // C runs on both sides and keeps its better time, so that noise does not flatter us.
    double cTime = Math.min(before.milliseconds(), Baseline.run(name).milliseconds());

    Workload.Result reference = workload.solve(Sundials.backend("native"), REFERENCE_TIGHTENING);
    Workload.Result ofNative = workload.solve(Sundials.backend("native"), 1);
    Workload.Result ofJava = workload.solve(Sundials.backend("java"), 1);
    double cError = error(workload, before.resultLike(reference), reference);
    System.out.printf(
        Locale.ROOT,
        "| %s | %.4g | %.2f | %.2f | %.2f | %.3g, %s, %s | %d, %d, %d |%n",
        name,
        cTime,
        nativeTime / cTime,
        javaTime / cTime,
        plainTime / cTime,
        cError,
        judged(error(workload, ofNative, reference), cError),
        judged(error(workload, ofJava, reference), cError),
        before.steps(),
        ofNative.steps(),
        ofJava.steps());
  }

  private static String judged(double error, double cError) {
    return String.format(
        Locale.ROOT, "%.3g%s", error, error <= Math.max(1, 2 * cError) ? "" : " !");
  }

  /** Returns the largest weighted root-mean-square error of any quantity. */
  private static double error(
      Workload workload, Workload.Result result, Workload.Result reference) {
    double largest = 0;
    for (int quantity = 0; quantity < reference.values().size(); quantity++) {
      double[] exact = reference.values().get(quantity);
      double sum = 0;
      for (int i = 0; i < exact.length; i++) {
        sum +=
            Math.pow(
                (result.values().get(quantity)[i] - exact[i])
                    / workload.tolerance(quantity, exact[i]),
                2);
      }
      largest = Math.max(largest, Math.sqrt(sum / exact.length));
    }
    return largest;
  }
}
