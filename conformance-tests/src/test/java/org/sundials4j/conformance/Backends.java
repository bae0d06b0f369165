package org.sundials4j.conformance;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** The backends under test, alone and crossed with other arguments. */
final class Backends {
  private Backends() {}

  /** Returns both, unless a run that can only learn from one names it. */
  static List<Backend> all() {
    String names = System.getProperty("conformance.backends", "native,java");
    return Stream.of(names.split(",", -1)).map(Sundials::backend).toList();
  }

  /** Returns every combination of a backend and one element from each list. */
  static Stream<Arguments> crossedWith(List<?>... dimensions) {
    Stream<List<Object>> rows = all().stream().map(List::of);
    for (List<?> dimension : dimensions) {
      rows =
          rows.flatMap(
              row ->
                  dimension.stream()
                      .map(next -> Stream.concat(row.stream(), Stream.of(next)).toList()));
    }
    return rows.map(row -> Arguments.of(row.toArray()));
  }
}
