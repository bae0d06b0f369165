package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.autodiff.AutoDiff;

/** Compiles seeded random functions, and checks forward mode, reverse mode and differences. */
class AutoDiffPropertyTest {
  private static final int FUNCTIONS = Integer.getInteger("autodiff.functions", 50);
  private static final int SIZE = 20;

  @Test
  void randomFunctions(@TempDir Path folder) throws Exception {
    List<String> sources =
        IntStream.range(0, FUNCTIONS)
            .mapToObj(seed -> new RandomFunction(seed, SIZE).source("F" + seed))
            .toList();
    Path file = Files.writeString(folder.resolve("Functions.java"), String.join("\n", sources));
    String api =
        Path.of(OdeFunction.class.getProtectionDomain().getCodeSource().getLocation().toURI())
            .toString();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", api, file.toString()))
        .isZero();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      for (int seed = 0; seed < FUNCTIONS; seed++) {
        var constructor = loader.loadClass("F" + seed).getDeclaredConstructor();
        constructor.setAccessible(true);
        try {
          check((OdeFunction) constructor.newInstance(), new SplittableRandom(seed));
        } catch (AssertionError | RuntimeException e) {
          throw new AssertionError(sources.get(seed), e);
        }
      }
    }
  }

  private static void check(OdeFunction function, SplittableRandom random) {
    OdeProblem problem =
        AutoDiff.derive(
            OdeProblem.builder(function)
                .initialState(new double[SIZE])
                .parameters(0, 0, 0)
                .build());
    for (int k = 0; k < 8; k++) {
      DerivativeChecks.assertConsistent(
          problem,
          random.nextDouble(-1, 1),
          random.doubles(SIZE, -1, 1).toArray(),
          random.doubles(3, -1, 1).toArray(),
          random);
    }
  }
}
