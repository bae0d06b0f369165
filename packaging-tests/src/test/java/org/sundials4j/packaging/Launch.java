package org.sundials4j.packaging;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A run of an application, with a new home and temporary folder. */
final class Launch {
  private static final String NOBODY = "65534";

  final Path home = folder();
  final Path temporary = folder();

  private final List<String> command = new ArrayList<>();
  private boolean modular;

  Launch(Jdk jdk) {
    command.add(jdk.home().resolve("bin/java").toString());
    with("-XX:TieredStopAtLevel=1", "-Duser.home=" + home, "-Djava.io.tmpdir=" + temporary);
  }

  /** Returns a new folder in which any user may write. */
  static Path folder() {
    try {
      return permit(Files.createTempDirectory(Application.WORK, "run"), "rwxrwxrwx");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Path permit(Path file, String permissions) throws IOException {
    return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(permissions));
  }

  static String path(List<Path> jars) {
    return jars.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator));
  }

  /** Gives up root, for whom no folder is read-only. */
  Launch unprivileged() {
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(0, List.of("setpriv", "--reuid", NOBODY, "--regid", NOBODY, "--clear-groups"));
    }
    return this;
  }

  Launch with(String... options) {
    command.addAll(List.of(options));
    return this;
  }

  Launch withNativeAccess() {
    return with(
        "--enable-native-access="
            + (modular ? "org.bytedeco.javacpp,org.sundials4j.bindings" : "ALL-UNNAMED"));
  }

  Launch onClassPath(List<Path> jars) {
    return with("--class-path", path(jars));
  }

  Launch onModulePath(List<Path> jars) {
    modular = true;
    return with("--module-path", path(jars));
  }

  /** Runs a class of the package {@code app}. It may be called again, after more options. */
  Outcome run(String main, String... arguments) {
    List<String> whole = new ArrayList<>(command);
    whole.addAll(modular ? List.of("--module", "app/app." + main) : List.of("app." + main));
    whole.addAll(List.of(arguments));
    return Outcome.of(Application.WORK, whole);
  }
}
