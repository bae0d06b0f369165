package org.sundials4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What ./run shows. */
class RobertsonTest {
  /** ∂y₀(40)/∂k, as published with ODESSA. */
  private static final double[] PUBLISHED = {-4.247, 1.373e-5, -2.288e-9};

  @Test
  void eachBackendShowsThePublishedDerivativesByBothMethods(@TempDir Path folder) throws Exception {
    String output =
        Launcher.output(folder, 1, "--enable-native-access=ALL-UNNAMED", Robertson.class.getName());
    assertThat(output)
        .contains("java backend: adjoint", "native backend: adjoint")
        .doesNotContainIgnoringCase("warning");
    assertThat(output.lines().filter(line -> line.startsWith("native and java agree"))).hasSize(2);

    List<String> lines = output.lines().map(String::strip).toList();
    int gradients = 0;
    for (int row = 0; row < lines.size(); row++) {
      if (lines.get(row).startsWith("dG/dk ")) {
        gradients++;
        for (int j = 0; j < 3; j++) {
          assertPublished(lines.get(row), j, j);
          // The sensitivities at t = 40 stand above the gradient's heading.
          assertPublished(lines.get(row - 4 + j), 0, j);
        }
      }
    }
    assertThat(gradients).isEqualTo(2);
  }

  private static void assertPublished(String line, int column, int rate) {
    assertThat(Double.valueOf(line.split(" +", -1)[1 + column]))
        .as(line)
        .isCloseTo(PUBLISHED[rate], withinPercentage(0.1));
  }
}
