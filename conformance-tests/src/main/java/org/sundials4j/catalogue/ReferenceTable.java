package org.sundials4j.catalogue;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.sundials4j.SolutionPoint;

/**
 * Reads references from the text files beside this class, one for each value, because printed
 * solver output has more digits right in some values than in others. A file looks like this:
 *
 * <pre>
 * # A comment.
 * source published: ...
 * components 0 199
 * 7200  y         1.0468e+04:4  2.6998e+11:5
 * 7200  dy/dp[1]             -  -2.7843e+18:4
 * </pre>
 *
 * After each colon stands {@link Reference#digits()}. A dash is a value with no significant digit.
 */
final class ReferenceTable {
  private ReferenceTable() {}

  static List<Reference> read(String... names) {
    return Stream.of(names).flatMap(name -> parse(lines(name + ".txt")).stream()).toList();
  }

  private static List<Reference> parse(List<String> lines) {
    String source = lines.get(0).substring("source ".length());
    int[] components = words(lines.get(1)).stream().skip(1).mapToInt(Integer::parseInt).toArray();
    List<Reference> references = new ArrayList<>();
    for (String line : lines.subList(2, lines.size())) {
      List<String> row = words(line);
      if (row.size() != 2 + components.length) {
        throw new IllegalStateException("not one value for each component: " + line);
      }
      double time = Double.parseDouble(row.get(0));
      for (int column = 0; column < components.length; column++) {
        String entry = row.get(2 + column);
        if (!entry.equals("-")) {
          references.add(reference(source, time, row.get(1), components[column], entry));
        }
      }
    }
    return references;
  }

  private static Reference reference(
      String source, double time, String quantity, int component, String entry) {
    int colon = entry.indexOf(':');
    Function<SolutionPoint, double[]> reader =
        point ->
            point.quantities().stream()
                .filter(each -> each.name().equals(quantity))
                .mapToDouble(each -> each.values()[component])
                .toArray();
    return Reference.of(
        source,
        Double.parseDouble(entry.substring(colon + 1)),
        time,
        "component " + component + " of " + quantity,
        reader,
        Double.parseDouble(entry.substring(0, colon)));
  }

  private static List<String> words(String line) {
    return List.of(line.split(" +"));
  }

  private static List<String> lines(String file) {
    try (InputStream in =
        Objects.requireNonNull(ReferenceTable.class.getResourceAsStream(file), file)) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
