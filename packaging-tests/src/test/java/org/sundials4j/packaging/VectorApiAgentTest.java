package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.spi.ToolProvider;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The agent of ./run, which relies on the insides of the JDK. */
class VectorApiAgentTest {
  @ParameterizedTest
  @MethodSource("org.sundials4j.packaging.Jdk#all")
  void bringsSimdWithoutAWarning(Jdk jdk) throws IOException {
    Path folder = Launch.folder();
    Path agent = folder.resolve("agent.jar");
    Path manifest = Files.writeString(folder.resolve("manifest"), "Premain-Class: VectorApi\n");
    Path source = Checkout.ROOT.resolve("scripts/VectorApi.java");
    run("javac", "--release", "17", "-d", folder.toString(), source.toString());
    run("jar", "cfm", agent.toString(), manifest.toString(), "-C", "" + folder, "VectorApi.class");

    Path loaded = folder.resolve("loaded");
    new Launch(jdk)
        .onClassPath(Application.PURE.jars())
        .with("-javaagent:" + agent, "-Xlog:class+load:file=" + loaded, "-Dsundials.backend=java")
        .run("Solve", "dense")
        .succeededSilently()
        .solvedOn("java", "dense");
    assertThat(Files.readAllLines(loaded)).anyMatch(line -> line.contains("kernel.SimdLoops "));
  }

  private static void run(String tool, String... arguments) {
    assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments))
        .isZero();
  }
}
