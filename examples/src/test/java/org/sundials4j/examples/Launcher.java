package org.sundials4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs a main class in a JVM of its own, or in several under MPI. */
final class Launcher {
  private Launcher() {}

  /** Returns what it printed, having checked that it ended well. */
  static String output(Path folder, int ranks, String... arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    if (ranks > 1) {
      String launch = Path.of("../mpi/launch").toAbsolutePath().toString();
      command.addAll(List.of(launch, "-n", Integer.toString(ranks), "--timeout", "120"));
    }
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of("-cp", folder + File.pathSeparator + System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));
    Path console = folder.resolve("console");
    Process job =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(console.toFile())
            .start();
    try {
      assertThat(job.waitFor(150, TimeUnit.SECONDS)).as("ended in time").isTrue();
      String output = Files.readString(console);
      assertThat(job.exitValue()).as(output).isZero();
      return output;
    } finally {
      job.destroyForcibly();
    }
  }
}
