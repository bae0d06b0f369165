package org.sundials4j.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.bytedeco.javacpp.Loader;
import org.openjdk.jmh.util.ListStatistics;

/** Prints how long the {@link FirstSolve} of a fresh JVM takes. */
final class ColdStartTable {
  private record Start(String label, String backend, boolean simd, ListStatistics times) {
    Start(String label, String backend, boolean simd) {
      this(label, backend, simd, new ListStatistics());
    }
  }

  private ColdStartTable() {}

  static void print() {
    int rounds = Settings.repeats(7);
    Table.begin(
        "The first solve of robertson in a fresh JVM, from before `Sundials.backend` to the result; medians of "
            + rounds
            + ".",
        "Backend",
        "ms");
    // Each round has a new cache folder, which its first start fills.
    List<Start> starts =
        List.of(
            new Start("Native, JavaCPP's cache empty", "native", true),
            new Start("Native, JavaCPP's cache filled", "native", true),
            new Start("Java", "java", true),
            new Start("Java without SIMD", "java", false));
    try {
      for (int round = 0; round < rounds; round++) {
        Path cache = Files.createTempDirectory("javacpp");
        try {
          for (Start start : starts) {
            start.times.addValue(time(start, cache));
          }
        } finally {
          Loader.deleteDirectory(cache.toFile());
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    starts.forEach(start -> Table.row(start.label, Math.round(start.times.getPercentile(50))));
  }

  private static double time(Start start, Path cache) {
    List<String> options = new ArrayList<>(Jmh.jvmOptions(start.simd));
    options.add("-Dorg.bytedeco.javacpp.cachedir=" + cache);
    return Double.parseDouble(
        FreshJvm.lastLine(List.of(), options, FirstSolve.class, start.backend));
  }
}
