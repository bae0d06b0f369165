package org.sundials4j.catalogue;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sundials4j.CrossValidation;
import org.sundials4j.CrossValidationReport;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Sensitivities;
import org.sundials4j.Trajectory;

/**
 * One problem of the catalogue, of any kind, as a comparison of the backends.
 *
 * @param references adds to a report what is known of the answer
 * @param mayDefeatBoth whether it is meant to be too hard for some methods
 */
public record Check(
    String name,
    Supplier<CrossValidation> comparison,
    Consumer<CrossValidationReport.Builder> references,
    boolean mayDefeatBoth) {
  private static final int BRATU_SIDE = 255;

  static List<Check> ofCatalogue() {
    NonlinearOptions.Builder sensitive =
        NonlinearOptions.builder().sensitivities(Sensitivities.allParameters());
    return Stream.of(
            Catalogue.odes().stream().map(Check::ofOde),
            Daes.all().stream().map(Check::ofDae),
            GradientCase.all().stream().map(Check::ofGradient),
            MinpackSystems.all().stream()
                .map(each -> ofRoot(each.name(), each::problem, NonlinearOptions.defaults(), true)),
            Stream.of(
                ofRoot(
                    "Bratu by sparse LU",
                    () -> Bratu.problem(BRATU_SIDE),
                    sensitive.build(),
                    false),
                ofRoot(
                    "Bratu by Newton-Krylov",
                    () -> Bratu.problem(BRATU_SIDE),
                    sensitive.linearSolver(Bratu.multigridGmres(BRATU_SIDE)).build(),
                    false)))
        .flatMap(Function.identity())
        .toList();
  }

  private static Check ofOde(Case each) {
    return new Check(
        each.name(),
        () -> CrossValidation.of(each.problem(), each.options(), each.outputTimes()),
        report -> addBySource(each.references(), report),
        false);
  }

  private static Check ofDae(Daes.Entry each) {
    IntegratorOptions options =
        each.options().toBuilder().sensitivities(Sensitivities.allParameters()).build();
    return new Check(
        each.name(),
        () -> CrossValidation.of(each.problem(), options, each.end()),
        report -> addBySource(each.references(), report),
        false);
  }

  private static Check ofGradient(GradientCase each) {
    return new Check(
        "gradient of " + each.name(),
        () -> CrossValidation.of(each.problem(), each.options(), each.objective()),
        report ->
            report.reference(
                each.known().source() + " (largest relative error)",
                Gradient.class,
                each.known()::errorIn),
        false);
  }

  private static Check ofRoot(
      String name, Supplier<NonlinearProblem> problem, NonlinearOptions options, boolean hard) {
    return new Check(
        name,
        () -> CrossValidation.of(problem.get(), options),
        report ->
            report.reference(
                "F = 0 (largest component)",
                NonlinearSolution.class,
                NonlinearSolution::residualNorm),
        hard);
  }

  private static void addBySource(
      List<Reference> references, CrossValidationReport.Builder report) {
    references.stream()
        .collect(Collectors.groupingBy(Reference::source, LinkedHashMap::new, Collectors.toList()))
        .forEach(
            (source, alike) ->
                report.reference(
                    source + " (largest relative error)",
                    Trajectory.class,
                    run ->
                        alike.stream().mapToDouble(each -> each.errorIn(run)).max().orElseThrow()));
  }
}
