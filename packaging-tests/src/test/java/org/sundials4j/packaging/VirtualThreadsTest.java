package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import org.junit.jupiter.api.Test;

/** The Java backend on virtual threads, on each JDK that has them, whichever runs the build. */
class VirtualThreadsTest {
  /** With a single carrier, one callback that waits while pinned would stop everything. */
  @Test
  void callbacksMayWaitForOtherVirtualThreads() {
    List<Jdk> jdks = Jdk.all().stream().filter(jdk -> jdk.version() >= 21).toList();
    assumeTrue(!jdks.isEmpty(), "no JDK 21 or later is installed");
    for (Jdk jdk : jdks) {
      Outcome outcome =
          new Launch(jdk)
              .onClassPath(Application.BOTH.jars())
              .with(
                  "-Djdk.virtualThreadScheduler.parallelism=1",
                  "-Djdk.virtualThreadScheduler.maxPoolSize=1")
              .run("VirtualThreads")
              .succeeded();
      // y(1) = exp(−k), at k = 1.
      assertEight(outcome.values("state"), Math.exp(-1));
      assertEight(outcome.values("member"), Math.exp(-1));
      assertEight(outcome.values("sensitivity"), -Math.exp(-1));
      assertEight(outcome.values("gradient"), -Math.exp(-1));
    }
  }

  private static void assertEight(List<String> values, double expected) {
    assertThat(values)
        .hasSize(8)
        .allSatisfy(value -> assertThat(Double.valueOf(value)).isCloseTo(expected, within(1e-5)));
  }
}
