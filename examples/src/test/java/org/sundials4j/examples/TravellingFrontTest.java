package org.sundials4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TravellingFrontTest {
  /** Closed form: the front moves at 5/√6. */
  @Test
  void twoRanksFollowTheExactFront(@TempDir Path folder) throws Exception {
    Path console = folder.resolve("console");
    Process job =
        new ProcessBuilder(
                "../mpi/launch",
                "-n",
                "2",
                "--timeout",
                "120",
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                TravellingFront.class.getName())
            .redirectErrorStream(true)
            .redirectOutput(console.toFile())
            .start();
    int exitCode = job.waitFor();
    String output = Files.readString(console);
    assertThat(exitCode).as(output).isZero();
    List<MatchResult> lines =
        Pattern.compile("t = +(\\d+).*x = (\\S+),.* is (\\S+)").matcher(output).results().toList();
    assertThat(lines).hasSize(4);
    for (MatchResult line : lines) {
      double expected = 5 / Math.sqrt(6) * Double.parseDouble(line.group(1));
      assertThat(Double.parseDouble(line.group(2))).isCloseTo(expected, within(0.06));
      assertThat(Double.parseDouble(line.group(3))).isLessThan(1e-3);
    }
  }
}
