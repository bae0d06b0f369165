package org.sundials4j.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a main class in another JVM of this JDK. */
final class FreshJvm {
  private FreshJvm() {}

  /** Returns the last line that it prints. The launcher, if any, gets the JVM's command line. */
  static String lastLine(
      List<String> launcher, List<String> options, Class<?> main, String... arguments) {
    List<String> command = new ArrayList<>(launcher);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(options);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    try {
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      List<String> lines = process.inputReader().lines().toList();
      if (process.onExit().join().exitValue() != 0) {
        throw new IOException(main.getSimpleName() + " failed:\n" + String.join("\n", lines));
      }
      return lines.get(lines.size() - 1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
