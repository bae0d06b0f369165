package org.sundials4j.examples;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A page of the manual. Its Java blocks, read in order, are one program. A line such as {@code
 * double x = ...; // 0.373} also claims that value, to one unit of its last digit.
 */
record ManualPage(Path file) {
  static final String CHECKED = "checked a value";

  private static final Pattern CLAIM =
      Pattern.compile("(\\s*double (\\w+) = .*;)\\s*// (-?\\d+\\.(\\d+)).*");
  private static final String IMPORTS =
      Stream.of(
              "java.nio.file",
              "java.util",
              "java.util.function",
              "java.util.stream",
              "org.sundials4j",
              "org.sundials4j.autodiff",
              "org.sundials4j.mpi")
          .map(name -> "import " + name + ".*;")
          .collect(Collectors.joining());

  static List<ManualPage> all() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("../docs"))) {
      return Stream.concat(Stream.of(Path.of("../README.md")), docs.sorted())
          .filter(file -> file.toString().endsWith(".md"))
          .map(ManualPage::new)
          .toList();
    }
  }

  String text() {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  long claims() {
    return text().lines().filter(line -> CLAIM.matcher(line).matches()).count();
  }

  /** Returns the class {@code Program}, whose lines have the numbers that they have on the page. */
  String program() {
    StringBuilder code = new StringBuilder();
    boolean inside = false;
    for (String line : text().lines().toList()) {
      inside &= !line.startsWith("```");
      code.append(inside ? checked(line) : "").append('\n');
      inside |= line.equals("```java");
    }
    return code.indexOf("class Program") >= 0
        ? code.toString()
        : IMPORTS
            + "public class Program { public static void main(String[] args) throws Exception {"
            + code
            + "}}";
  }

  private static String checked(String line) {
    Matcher claim = CLAIM.matcher(line);
    if (!claim.matches()) {
      return line;
    }
    return "%s if (!(Math.abs(%s - (%s)) <= 1e-%d)) throw new AssertionError(%2$s); System.out.println(\"%s\");"
        .formatted(
            claim.group(1), claim.group(2), claim.group(3), claim.group(4).length(), CHECKED);
  }

  /** Returns the names by which links reach its headings. */
  List<String> anchors() {
    return text()
        .lines()
        .filter(line -> line.startsWith("#"))
        .map(
            line ->
                line.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").strip().replace(' ', '-'))
        .toList();
  }

  @Override
  public String toString() {
    return file.getFileName().toString();
  }
}
