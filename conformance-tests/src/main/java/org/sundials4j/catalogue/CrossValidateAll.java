package org.sundials4j.catalogue;

import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sundials4j.Counter;
import org.sundials4j.CrossValidation;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;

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
      allAgree &= printRow(each.name(), validation, () -> digits(each, validation));
    }
    for (Daes.Entry each : Daes.all()) {
      IntegratorOptions options =
          each.options().toBuilder().sensitivities(Sensitivities.allParameters()).build();
      allAgree &=
          printRow(each.name(), CrossValidation.of(each.problem(), options, each.end()), () -> "-");
    }
    allAgree &= nonlinearSystemsAgree();
    System.exit(allAgree ? 0 : 1);
  }

  private static boolean printRow(
      String name, CrossValidation validation, Supplier<String> digits) {
    System.out.printf(
        Locale.ROOT,
        "%-44s %-18s %11.1f %13d %10d  %s%n",
        name,
        validation.verdict(),
        validation.worstDifference(),
        validation.first().statistics().steps(),
        validation.second().statistics().steps(),
        validation.agrees() ? digits.get() : validation.report());
    return validation.agrees();
  }

  private static boolean nonlinearSystemsAgree() {
    System.out.printf(
        "%n%-44s %-18s %11s %13s %10s%n",
        "nonlinear system", "verdict", "gap / tol", "native iters", "Java iters");
    boolean allAgree = true;
    for (MinpackSystems.Entry each : MinpackSystems.all()) {
      allAgree &= rootsAgree(each.name(), each.problem(), NonlinearOptions.defaults());
    }
    NonlinearOptions.Builder sensitive =
        NonlinearOptions.builder().sensitivities(Sensitivities.allParameters());
    NonlinearProblem bratu = Bratu.problem(255);
    allAgree &= rootsAgree("Bratu by sparse LU", bratu, sensitive.build());
    allAgree &=
        rootsAgree(
            "Bratu by Newton-Krylov",
            bratu,
            sensitive.linearSolver(Bratu.multigridGmres(255)).build());
    return allAgree;
  }

  private static boolean rootsAgree(
      String name, NonlinearProblem problem, NonlinearOptions options) {
    CrossValidation validation;
    try {
      validation = CrossValidation.of(problem, options);
    } catch (SolverException e) {
      System.out.printf("%-44s both fail: %s%n", name, e.reason());
      return true;
    }
    if (validation.agrees()) {
      System.out.printf(
          Locale.ROOT,
          "%-44s %-18s %11.3g %13d %10d%n",
          name,
          validation.verdict(),
          validation.worstDifference(),
          validation
              .first(NonlinearSolution.class)
              .statistics()
              .count(Counter.NONLINEAR_ITERATIONS),
          validation
              .second(NonlinearSolution.class)
              .statistics()
              .count(Counter.NONLINEAR_ITERATIONS));
    } else {
      System.out.printf("%-44s %s%n", name, validation.report());
    }
    return validation.agrees();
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
