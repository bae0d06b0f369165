package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A container runs the library in two class loaders by turns, and in a third once they are gone.
 */
class ClassLoadersTest {
  private static final String AWAIT = "-DawaitCollection=true";

  /** JavaCPP's own thread would keep its loader for ever. */
  private static final String NO_THREAD = "-Dorg.bytedeco.javacpp.nopointergc=true";

  @ParameterizedTest
  @MethodSource("org.sundials4j.packaging.Jdk#all")
  void eachHasTheNativeBackendWithKluAndLapack(Jdk jdk) throws IOException {
    solvesNatively(new Launch(jdk));
  }

  @ParameterizedTest
  @MethodSource("org.sundials4j.packaging.Jdk#all")
  void discardedOnesAreCollectedAndTheLibraryLoadsAgain(Jdk jdk) throws IOException {
    assertThat(solvesNatively(new Launch(jdk).with(AWAIT, NO_THREAD)).values("collected"))
        .containsExactly("true");
  }

  @Test
  void pureJavaIsCollectedWithNoOption() {
    Outcome outcome =
        host(
            new Launch(Jdk.newest()).with(AWAIT), Application.PURE, "app.Solve", "dense", "litter");
    assertThat(outcome.solvedOn("java", "dense").values("collected")).containsExactly("true");
  }

  @Test
  void eachHasAutodiff() {
    Outcome outcome = host(new Launch(Jdk.newest()), Application.AUTODIFF, "app.Derive");
    assertThat(outcome.solvedOn("native", "derived").values("derived")).hasSize(4);
  }

  @Test
  void aSharedLibraryKeepsNoApplicationWhoseFunctionsItDerived() {
    List<Path> library = Application.BOTH.jars().stream().skip(1).toList();
    Launch launch =
        new Launch(Jdk.newest())
            .with(AWAIT, "-Dsundials.backend=java", "-Dshared=" + Launch.path(library));
    Outcome outcome = host(launch, Application.BOTH, "app.Solve", "slope", "field");
    assertThat(outcome.values("field")).hasSize(4).containsOnly("DERIVED -0.3679");
    assertThat(outcome.values("collected")).containsExactly("true");
  }

  /** JavaCPP gets further where java.lang is open, as containers often have it. */
  @ParameterizedTest
  @ValueSource(strings = {"java.util", "java.lang"})
  void javaCppInAParentLoaderLeavesJava(String open) {
    List<Path> shared =
        Application.BOTH.jars().stream()
            .filter(jar -> jar.getFileName().toString().startsWith("javacpp"))
            .toList();
    Launch launch =
        new Launch(Jdk.newest())
            .with(
                "-Dshared=" + Launch.path(shared),
                "--add-opens=java.base/" + open + "=ALL-UNNAMED");
    Outcome outcome = host(launch, Application.BOTH, "app.Solve", "dense");
    assertThat(outcome.solvedOn("java", "dense").errors()).contains("the same class loader");
  }

  private static Outcome solvesNatively(Launch launch) throws IOException {
    Path logging =
        Files.writeString(
            launch.home.resolve("logging.properties"),
            """
            handlers = java.util.logging.ConsoleHandler
            java.util.logging.ConsoleHandler.level = FINE
            org.sundials4j.level = FINE
            """);
    launch.with("-Djava.util.logging.config.file=" + logging);
    Outcome outcome = host(launch, Application.LAPACK, "app.Solve", "sparse", "large", "litter");
    assertThat(outcome.solvedOn("native", "sparse", "large").values("large")).hasSize(4);
    assertThat(outcome.errors().lines())
        .filteredOn(line -> line.endsWith("Using LAPACK"))
        .as(outcome.errors())
        .hasSize(3);
    return outcome;
  }

  private static Outcome host(Launch launch, Application application, String... program) {
    return launch
        .onClassPath(List.of(application.jar()))
        .withNativeAccess()
        .run(
            "Host",
            Stream.concat(Stream.of(Launch.path(application.jars())), Stream.of(program))
                .toArray(String[]::new))
        .succeeded();
  }
}
