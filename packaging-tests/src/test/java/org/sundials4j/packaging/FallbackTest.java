package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Machines on which the native backend, or a part of it, cannot load. */
class FallbackTest {
  private static final String EACH_JDK = "org.sundials4j.packaging.Jdk#all";
  private static final String READ_ONLY = "r-xr-xr-x";
  private static final String CACHE = "-Dorg.bytedeco.javacpp.cachedir=";

  private static Launch launch(Jdk jdk, List<Path> jars) {
    return new Launch(jdk).unprivileged().onClassPath(jars).withNativeAccess();
  }

  @ParameterizedTest
  @MethodSource(EACH_JDK)
  void readOnlyHomeLeavesTheTemporaryFolder(Jdk jdk) throws IOException {
    Launch launch = launch(jdk, Application.BOTH.jars());
    Launch.permit(launch.home, READ_ONLY);
    Outcome outcome = launch.run("Solve", "sparse", "libraries");
    outcome.succeededSilently().solvedOn("native", "sparse");
    assertThat(outcome.values("libraries").get(0)).contains(launch.temporary.toString());
    assertThat(launch.home).isEmptyDirectory();
  }

  @ParameterizedTest
  @MethodSource(EACH_JDK)
  void noWritableFolder(Jdk jdk) throws IOException {
    Launch launch = launch(jdk, Application.BOTH.jars());
    Launch.permit(launch.home, READ_ONLY);
    Launch.permit(launch.temporary, READ_ONLY);
    fallsBack(
        launch.with(CACHE + Launch.permit(Launch.folder(), READ_ONLY)),
        "Could not create the cache");
  }

  @ParameterizedTest
  @MethodSource(EACH_JDK)
  void cacheThatAnotherUserHasLocked(Jdk jdk) throws IOException {
    Path cache = Launch.folder();
    Path lock = Launch.permit(Files.createFile(cache.resolve(".lock")), READ_ONLY);
    fallsBack(launch(jdk, Application.BOTH.jars()).with(CACHE + cache), lock.toString());
  }

  @ParameterizedTest
  @MethodSource(EACH_JDK)
  void architectureWithoutAJar(Jdk jdk) {
    fallsBack(launch(jdk, Application.BOTH.jars()).with("-Dos.arch=aarch64"), "Linux on aarch64");
  }

  @ParameterizedTest
  @MethodSource(EACH_JDK)
  void libraryForAnotherMachine(Jdk jdk) throws IOException {
    fallsBack(launch(jdk, withForeign("libjnisundials4j")), "AARCH64");
  }

  @ParameterizedTest
  @MethodSource(EACH_JDK)
  void kluForAnotherMachine(Jdk jdk) throws IOException {
    Launch launch = launch(jdk, withForeign("libklu"));
    fallsBack(launch, "KLU could not be loaded");
    launch.run("Solve", "dense").succeededSilently().solvedOn("native", "dense");
  }

  @Test
  void deniedNativeAccess() {
    Jdk jdk = Jdk.newest();
    assumeTrue(jdk.version() >= 24, "no JDK here can deny native access");
    String deny = "--illegal-native-access=deny";
    String cause = "IllegalCallerException";
    List<Path> jars = Application.BOTH.jars();
    fallsBack(new Launch(jdk).onClassPath(jars).with(deny), cause);
    fallsBack(new Launch(jdk).onModulePath(jars).with(deny), cause);
    // Here the library loads, but none of its methods may be called.
    fallsBack(
        new Launch(jdk)
            .onModulePath(jars)
            .with(deny, "--enable-native-access=org.bytedeco.javacpp"),
        cause);
  }

  @Test
  void openBlasWithoutItsLibrariesLeavesOurOwnFactorization() {
    List<Path> jars =
        Application.LAPACK.jars().stream()
            .filter(jar -> !jar.getFileName().toString().matches("openblas.*linux.*"))
            .toList();
    Outcome outcome = launch(Jdk.newest(), jars).run("Solve", "large", "large");
    loggedOnce(outcome.solvedOn("native", "large"), "Not using LAPACK, because ", "openblas");
  }

  @Test
  void pendingInterruptIsKeptAndCostsNoBackend() {
    Outcome outcome =
        launch(Jdk.newest(), Application.BOTH.jars()).run("Solve", "interrupted", "sparse");
    assertThat(outcome.succeededSilently().solvedOn("native", "sparse").values("interrupted"))
        .containsExactly("true");
  }

  /**
   * Asserts that auto uses Java and says why, and that native, which is then left chosen, throws.
   */
  private static void fallsBack(Launch launch, String cause) {
    Outcome auto = launch.run("Solve", "dense", "sparse");
    loggedOnce(auto.solvedOn("java", "dense", "sparse"), "Using the Java backend, because ", cause);

    Outcome strict = launch.with("-Dsundials.backend=native").run("Solve", "sparse");
    assertThat(strict.exitCode()).isOne();
    assertThat(strict.errors().lines().findFirst().orElseThrow())
        .startsWith("Exception in thread \"main\" java.lang.IllegalStateException")
        .contains(cause);
  }

  /** The default logger prints a record as two lines: its source, and its message. */
  private static void loggedOnce(Outcome outcome, String... parts) {
    assertThat(outcome.succeeded().printedNoOtherOutput().errors().lines())
        .hasSize(2)
        .last()
        .asString()
        .contains(parts);
  }

  /**
   * Returns the application's jars, with one library's ELF header saying that it is for AArch64.
   */
  private static List<Path> withForeign(String library) throws IOException {
    List<Path> jars = new ArrayList<>(Application.BOTH.jars());
    Path name = Checkout.nativeJar().getFileName();
    Path altered = Files.copy(Checkout.nativeJar(), Launch.folder().resolve(name));
    try (FileSystem jar = FileSystems.newFileSystem(altered)) {
      Path file =
          ArtifactsTest.libraries(jar).stream()
              .filter(each -> each.getFileName().toString().startsWith(library))
              .findFirst()
              .orElseThrow();
      byte[] bytes = Files.readAllBytes(file);
      bytes[18] = (byte) 183; // e_machine = EM_AARCH64
      Files.write(file, bytes);
    }
    Launch.permit(altered, READ_ONLY);
    jars.replaceAll(jar -> jar.endsWith(name) ? altered : jar);
    return jars;
  }
}
