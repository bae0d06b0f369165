package org.sundials4j.catalogue;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.sundials4j.CrossValidation;
import org.sundials4j.CrossValidationReport;
import org.sundials4j.SolverException;

/**
 * Cross-validates the catalogue, or those problems whose names hold one of the arguments. It writes
 * the page that the system property {@code report} names, and fails on any disagreement.
 */
public final class CrossValidateAll {
  private CrossValidateAll() {}

  public static void main(String[] args) throws IOException {
    List<Check> checks =
        Check.ofCatalogue().stream().filter(check -> isChosen(check.name(), args)).toList();
    if (checks.isEmpty()) {
      System.err.println("No problem of the catalogue has such a name.");
      System.exit(2);
    }
    Path page = Path.of(System.getProperty("report", "cross-validation.html")).toAbsolutePath();
    System.exit(run(checks, page, System.out) ? 0 : 1);
  }

  private static boolean isChosen(String name, String[] parts) {
    String lowerCase = name.toLowerCase(Locale.ROOT);
    return parts.length == 0
        || Stream.of(parts).anyMatch(part -> lowerCase.contains(part.toLowerCase(Locale.ROOT)));
  }

  /** Returns whether all went as it should. */
  public static boolean run(List<Check> checks, Path page, PrintStream progress)
      throws IOException {
    CrossValidationReport.Builder report =
        CrossValidationReport.builder("Cross-validation of the sundials4j catalogue");
    int faults = 0;
    for (int k = 0; k < checks.size(); k++) {
      Check check = checks.get(k);
      progress.printf("%3d/%d %-52s ", k + 1, checks.size(), check.name());
      progress.flush();
      try {
        CrossValidation comparison = check.comparison().get();
        check.references().accept(report.add(check.name(), comparison));
        progress.println(comparison.agrees() ? comparison.verdict() : comparison.report());
        faults += comparison.agrees() ? 0 : 1;
      } catch (SolverException failure) {
        report.addFailure(check.name(), failure);
        progress.println("both failed: " + failure.reason());
        faults += check.mayDefeatBoth() ? 0 : 1;
      }
    }
    Files.createDirectories(requireNonNull(page.getParent()));
    report.build().writeHtml(page);
    progress.println(
        (faults == 0 ? "No disagreement." : "FAILED: " + faults + " of " + checks.size() + ".")
            + " See "
            + page);
    return faults == 0;
  }
}
