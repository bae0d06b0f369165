package org.sundials4j.conformance;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs a main class in another JVM, for what one JVM can show only once. */
record ChildJvm(int exitCode, String output) {
  static ChildJvm run(
      Class<?> main,
      UnaryOperator<Stream<String>> classPath,
      List<String> jvmOptions,
      String... arguments)
      throws IOException, InterruptedException {
    return run(List.of(), main, classPath, jvmOptions, arguments);
  }

  /** Returns the most memory that this process has had resident. */
  static long peakResidentBytes() throws IOException {
    String line =
        Files.readAllLines(Path.of("/proc/self/status")).stream()
            .filter(each -> each.startsWith("VmHWM"))
            .findFirst()
            .orElseThrow();
    return 1024 * Long.parseLong(line.replaceAll("\\D", ""));
  }

  /** Runs the JVM by way of another command, which gets the JVM's command line as arguments. */
  static ChildJvm run(
      List<String> launcher,
      Class<?> main,
      UnaryOperator<Stream<String>> classPath,
      List<String> jvmOptions,
      String... arguments)
      throws IOException, InterruptedException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                classPath
                    .apply(
                        Stream.of(
                            System.getProperty("java.class.path").split(File.pathSeparator, -1)))
                    .collect(Collectors.joining(File.pathSeparator))));
    command.addAll(0, launcher);
    command.addAll(jvmOptions);
    command.add(main.getName());
    command.addAll(List.of(arguments));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    try {
      String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      // Each function that cannot be derived is logged, in two lines.
      return new ChildJvm(
          process.waitFor(), output.replaceAll(".*\\n.*: Using difference quotients: .*\\n", ""));
    } finally {
      process.destroyForcibly();
    }
  }

  static UnaryOperator<Stream<String>> without(String pattern) {
    return entries -> entries.filter(entry -> !entry.matches(".*" + pattern + ".*"));
  }
}
