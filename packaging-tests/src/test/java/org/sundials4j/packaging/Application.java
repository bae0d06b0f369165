package org.sundials4j.packaging;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The Maven projects in src/test/projects, built once, outside the checkout, as a user would. */
enum Application {
  /** Depends on sundials4j alone. */
  BOTH,
  /** Depends on sundials4j-java-impl alone. */
  PURE,
  /** Depends on sundials4j and autodiff, through the BOM. */
  AUTODIFF,
  /** Depends on sundials4j and OpenBLAS. */
  LAPACK;

  /** A folder that every user can read, which lasts as long as this JVM. */
  static final Path WORK = build();

  Path jar() {
    return target().resolve("app.jar");
  }

  Path shadedJar() {
    return target().resolve("shaded.jar");
  }

  /** Returns its own jar, and those that Maven brought. */
  List<Path> jars() {
    try (Stream<Path> dependencies = Files.list(target().resolve("dependency"))) {
      return Stream.concat(Stream.of(jar()), dependencies.sorted()).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private Path target() {
    return WORK.resolve(folder()).resolve("target");
  }

  private String folder() {
    return name().toLowerCase(Locale.ROOT);
  }

  private static Path build() {
    try {
      Path work = Files.createTempDirectory("sundials4j-applications").toRealPath();
      Runtime.getRuntime()
          .addShutdownHook(new Thread(() -> run(Checkout.ROOT, "rm", "-rf", work.toString())));
      copy(Path.of("src/test/projects"), work);
      for (Application application : values()) {
        copy(work.resolve("shared"), work.resolve(application.folder()).resolve("src/main/java"));
      }
      run(
          work,
          System.getProperty("maven.home") + "/bin/mvn",
          "--batch-mode",
          "--no-transfer-progress",
          "--no-snapshot-updates",
          "-Dmaven.repo.local=" + Checkout.REPOSITORY,
          "-Dsundials4j.version=" + Checkout.VERSION,
          "-Dopenblas.version=" + System.getProperty("openblas.version"),
          "package");
      run(work, "chmod", "-R", "a+rX", ".");
      return work;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void run(Path folder, String... command) {
    Outcome.of(folder, List.of(command)).succeeded();
  }

  /** Copies the files that the destination lacks. */
  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path copy = to.resolve(from.relativize(file));
        if (!Files.exists(copy)) {
          Files.createDirectories(copy.getParent());
          Files.copy(file, copy);
        }
      }
    }
  }
}
