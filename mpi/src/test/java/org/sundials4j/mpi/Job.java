package org.sundials4j.mpi;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A finished run of a main class in other JVMs.
 *
 * @param console what all ranks and the launcher printed
 */
record Job(boolean inTime, int exitCode, String console, Path folder) {
  private static final int LIMIT_SECONDS = 300;

  static Job onRanks(int ranks, Path folder, Class<?> main, String argument, String... jvmOptions)
      throws IOException, InterruptedException {
    return run(
        List.of("./launch", "-n", "" + ranks, "--output-filename", folder.toString()),
        folder,
        main,
        argument,
        jvmOptions);
  }

  /** Runs the JVM by way of another command, which gets the JVM's command line as arguments. */
  static Job run(
      List<String> launcher, Path folder, Class<?> main, String argument, String... jvmOptions)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(launcher);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of(jvmOptions));
    command.addAll(
        List.of(
            "--enable-native-access=ALL-UNNAMED",
            // The ranks share few cores, and are gone before the optimizing compiler would pay.
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Xmx512m",
            "-Dfolder=" + folder,
            "-cp",
            System.getProperty("java.class.path"),
            main.getName(),
            argument));
    Path console = folder.resolve("console");
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(console.toFile())
            .start();
    boolean inTime;
    try {
      inTime = process.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS);
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
    return new Job(inTime, process.waitFor(), Files.readString(console), folder);
  }

  /** Returns what one rank printed. */
  String output(int rank) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return Files.readString(
          files
              .filter(file -> file.endsWith("rank." + rank + "/stdout"))
              .findFirst()
              .orElseThrow(() -> new AssertionError("rank " + rank + " never ran: " + console)));
    }
  }
}
