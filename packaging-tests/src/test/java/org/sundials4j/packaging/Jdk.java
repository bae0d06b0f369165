package org.sundials4j.packaging;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A JDK to run applications on. */
record Jdk(Path home, int version) {
  private static final String VARIABLE = "SUNDIALS4J_JDKS";
  private static final Path FOLDER = Path.of("/usr/lib/jvm");
  private static final List<Jdk> ALL = find();

  /** Returns the running JDK, and those that the variable names or else those in the folder. */
  static List<Jdk> all() {
    return ALL;
  }

  static Jdk newest() {
    return ALL.stream().max(Comparator.comparingInt(Jdk::version)).orElseThrow();
  }

  private static List<Jdk> find() {
    List<Jdk> found = new ArrayList<>();
    try {
      for (Path home : homes()) {
        Matcher version =
            Pattern.compile("JAVA_VERSION=\"(\\d+)")
                .matcher(Files.readString(home.resolve("release")));
        Jdk jdk =
            new Jdk(home.toRealPath(), version.find() ? Integer.parseInt(version.group(1)) : 0);
        if (jdk.version >= 17 && !found.contains(jdk)) {
          found.add(jdk);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    System.out.println("Running applications on " + found);
    for (int wanted : new int[] {17, 25}) {
      if (found.stream().noneMatch(jdk -> jdk.version == wanted)) {
        System.out.printf(
            "WARNING: NOT TESTED ON JDK %d. Install it in %s, or name it in %s.%n",
            wanted, FOLDER, VARIABLE);
      }
    }
    return found;
  }

  private static List<Path> homes() throws IOException {
    List<Path> homes = new ArrayList<>(List.of(Path.of(System.getProperty("java.home"))));
    String named = System.getenv(VARIABLE);
    if (named != null) {
      Stream.of(named.split(File.pathSeparator))
          .filter(home -> !home.isEmpty())
          .map(Path::of)
          .forEach(homes::add);
    } else if (Files.isDirectory(FOLDER)) {
      try (Stream<Path> folders = Files.list(FOLDER)) {
        folders.filter(home -> Files.exists(home.resolve("release"))).sorted().forEach(homes::add);
      }
    }
    return homes;
  }

  @Override
  public String toString() {
    return "JDK " + version + " (" + home + ")";
  }
}
