package org.sundials4j.catalogue;

import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sundials4j.CrossValidation;

/** Prints the verdict of cross-validation for the whole catalogue; fails if one disagrees. */
public final class CrossValidateAll {
  private CrossValidateAll() {}

  public static void main(String[] args) {
    boolean allAgree = true;
    System.out.printf(
        "%-44s %-18s %11s %13s %10s  %s%n",
        "problem",
        "verdict",
        "gap / tol",
        "native steps",
        "Java steps",
        "fewest digits of a reference");
    for (Case each : Catalogue.odes()) {
      CrossValidation validation =
          CrossValidation.of(each.problem(), each.options(), each.outputTimes());
      System.out.printf(
          Locale.ROOT,
          "%-44s %-18s %11.1f %13d %10d  %s%n",
          each.name(),
          validation.verdict(),
          validation.worstDifference(),
          validation.first().statistics().steps(),
          validation.second().statistics().steps(),
          validation.agrees() ? digits(each, validation) : validation.report());
      allAgree &= validation.agrees();
    }
    System.exit(allAgree ? 0 : 1);
  }

  private static String digits(Case each, CrossValidation validation) {
    return each.references().isEmpty()
        ? "-"
        : Stream.of(validation.first(), validation.second())
            .map(
                run ->
                    each.references().stream()
                        .mapToDouble(reference -> reference.digitsIn(run))
                        .min()
                        .orElseThrow())
            .map(digits -> String.format(Locale.ROOT, "%.1f", digits))
            .collect(Collectors.joining(" and "));
  }
}
