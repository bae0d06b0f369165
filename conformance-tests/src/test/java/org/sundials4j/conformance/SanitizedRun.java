package org.sundials4j.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.spi.ToolProvider;
import org.sundials4j.bindings.raw.SundialsC;

/** The main class of {@code native/check-memory}, whose arguments are for JUnit's console. */
final class SanitizedRun {
  private SanitizedRun() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    int status = ToolProvider.findFirst("junit").orElseThrow().run(System.out, System.err, args);
    requireOnly(Path.of(System.getProperty("sanitized.library")));
    awaitTheCleaner();
    System.exit(status);
  }

  /** The leak checker does not look into the heap, so unclosed solvers must be gone before it. */
  static void awaitTheCleaner() throws InterruptedException {
    for (int attempt = 0; SundialsC.s4j_bytes_of_all_bridges() != 0; attempt++) {
      if (attempt == 100) {
        throw new AssertionError("a native solver is still not freed");
      }
      System.gc();
      Thread.sleep(100);
    }
  }

  /** JavaCPP may have loaded a copy, so the contents are compared. */
  private static void requireOnly(Path library) throws IOException {
    List<Path> mapped =
        Files.readAllLines(Path.of("/proc/self/maps")).stream()
            .filter(line -> line.endsWith("/" + library.getFileName()))
            .map(line -> Path.of(line.substring(line.indexOf('/'))))
            .distinct()
            .toList();
    if (mapped.size() != 1 || Files.mismatch(mapped.get(0), library) >= 0) {
      throw new AssertionError("loaded " + mapped + " rather than " + library);
    }
    System.out.println("The tests ran on " + library);
  }
}
