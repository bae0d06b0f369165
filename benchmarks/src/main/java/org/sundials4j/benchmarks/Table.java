package org.sundials4j.benchmarks;

import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Prints a table in Markdown, row by row as the figures come. */
final class Table {
  private Table() {}

  static void begin(String caption, String... headings) {
    System.out.println(caption + "\n");
    row((Object[]) headings);
    System.out.println("|---".repeat(headings.length) + "|");
  }

  /** Prints a row, with four digits of each {@code Double}. */
  static void row(Object... cells) {
    System.out.println(
        Stream.of(cells)
            .map(
                cell ->
                    cell instanceof Double number
                        ? String.format(Locale.ROOT, "%.4g", number)
                        : cell.toString())
            .collect(Collectors.joining(" | ", "| ", " |")));
  }
}
