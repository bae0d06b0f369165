package org.sundials4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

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
    String output = Launcher.output(folder, 2, TravellingFront.class.getName());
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
