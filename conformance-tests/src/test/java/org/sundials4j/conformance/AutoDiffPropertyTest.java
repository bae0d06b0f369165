package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.autodiff.AutoDiff;

/** Compiles seeded random functions, and checks forward mode, reverse mode and differences. */
class AutoDiffPropertyTest {
  private static final int FUNCTIONS = Integer.getInteger("autodiff.functions", 40);
  private static final int SIZE = 20;

  @Test
  void randomFunctions(@TempDir Path folder) throws Exception {
    List<String> sources =
        IntStream.range(0, FUNCTIONS)
            .mapToObj(seed -> new RandomFunction(seed, SIZE).source("F" + seed))
            .toList();
    try (URLClassLoader loader = Sources.compile(folder, String.join("\n", sources))) {
      for (int seed = 0; seed < FUNCTIONS; seed++) {
        try {
          check(Sources.instance(loader, "F" + seed), new SplittableRandom(seed));
        } catch (AssertionError | RuntimeException e) {
          throw new AssertionError(sources.get(seed), e);
        }
      }
    }
  }

  /** The generator throws if a method is too long for the JIT; these rules are its longest. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "Math.atan2(a, b)",
        "Math.pow(a, b)",
        "Math.acos(a)",
        "# < 299 ? (# < 2 ? Math.exp(a) : a / b) : 1 / a",
        "# < 1 ? Math.exp(a) : Math.cbrt(a)",
        "# < 299 ? (# < 2 ? Math.exp(a) : Math.fma(a, b, a)) : 1 / a",
        "Math.copySign(Math.pow(a, b), Math.max(a, b))",
        "Math.IEEEremainder(a, b)",
        "Math.fma(y[#], p[#], a)"
      })
  void longStraightCodeIsCutUp(String operation, @TempDir Path folder) throws Exception {
    String steps =
        IntStream.range(0, 300)
            .mapToObj(
                k -> "c = " + operation.replace("#", "" + k) + "; b = a; f[" + k + "] = a = c;")
            .collect(Collectors.joining("\n"));
    String source =
        "class Long0 implements org.sundials4j.OdeFunction { public void evaluate(double t, double[] y, double[] p, double[] f) { double a = y[0], b = y[1], c; %s } }"
            .formatted(steps);
    try (URLClassLoader loader = Sources.compile(folder, source)) {
      double[] start = new SplittableRandom(1).doubles(300, 0.1, 0.9).toArray();
      OdeProblem problem =
          OdeProblem.builder(Sources.instance(loader, "Long0"))
              .initialState(start)
              .parameters(start)
              .build();
      assertThat(AutoDiff.derive(problem).adjointFunction()).isPresent();
    }
  }

  @Test
  void worksInASingleFileProgram(@TempDir Path folder) throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("Program.java"),
            """
      import org.sundials4j.*;
      public class Program {
        private static double rate = 3;
        public static void main(String[] args) {
          var problem = OdeProblem.builder((t, y, p, f) -> f[0] = rate * y[0] * y[0]);
          double[] two = {2}, product = {0};
          org.sundials4j.autodiff.AutoDiff.derive(problem.initialState(1).build())
              .jacobianProduct().get().evaluate(0, two, new double[0], two, product);
          System.out.print(product[0]);
        }
      }
      """);
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process process =
        new ProcessBuilder(java, "-cp", System.getProperty("java.class.path"), file.toString())
            .redirectErrorStream(true)
            .start();
    assertThat(process.getInputStream()).hasContent("24.0");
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
