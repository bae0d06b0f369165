package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** What came of running a command. */
record Outcome(int exitCode, String output, String errors) {
  static Outcome of(Path folder, List<String> command) {
    try {
      Path output = Files.createTempFile("output", null);
      Path errors = Files.createTempFile("errors", null);
      ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
      if (!command.get(0).endsWith("mvn")) {
        // The JVM would echo these, and find libraries that the jars do not hold.
        builder
            .environment()
            .keySet()
            .removeIf(name -> name.matches(".*JAVA.*_OPTIONS|LD_LIBRARY_PATH"));
      }
      Process process =
          builder.redirectOutput(output.toFile()).redirectError(errors.toFile()).start();
      try {
        assertThat(process.waitFor(10, TimeUnit.MINUTES)).as("%s ends", command).isTrue();
        return new Outcome(process.exitValue(), Files.readString(output), Files.readString(errors));
      } finally {
        process.destroyForcibly();
        Files.delete(output);
        Files.delete(errors);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  Outcome succeeded() {
    assertThat(exitCode).as("%s%s", output, errors).isZero();
    return this;
  }

  /** Asserts success, with nothing printed but the program's own lines of name=value. */
  Outcome succeededSilently() {
    assertThat(succeeded().errors).isEmpty();
    return printedNoOtherOutput();
  }

  Outcome printedNoOtherOutput() {
    assertThat(output.lines()).allMatch(line -> line.matches("\\w+=.*"));
    return this;
  }

  List<String> values(String name) {
    return output
        .lines()
        .filter(line -> line.startsWith(name + "="))
        .map(line -> line.substring(name.length() + 1))
        .toList();
  }

  /** Asserts whose steps solved each task, and the closed form of its mode's decay, 1/e. */
  Outcome solvedOn(String backend, String... tasks) {
    for (String task : tasks) {
      assertThat(values(task))
          .as("%s in %s", task, this)
          .isNotEmpty()
          .allSatisfy(
              value -> {
                assertThat(value)
                    .startsWith(backend.equals("native") ? "native [C] " : "java [Java] ");
                assertThat(Double.parseDouble(value.substring(value.lastIndexOf(' '))))
                    .isCloseTo(Math.exp(-1), within(1e-6));
              });
    }
    return this;
  }
}
