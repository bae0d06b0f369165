package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.CrossValidation;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Sundials;
import org.sundials4j.Tolerances;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.Catalogue;
import org.sundials4j.catalogue.ClosedForms;
import org.sundials4j.catalogue.EthaneKinetics;
import org.sundials4j.catalogue.GradientCase;
import org.sundials4j.catalogue.IvpTestSet;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Every problem of the catalogue, against what is known of it and across backends. */
class CatalogueTest {
  static List<Case> cases() {
    return Catalogue.odes();
  }

  static Stream<Arguments> casesWithReferences() {
    return Backends.crossedWith(
        cases().stream().filter(each -> !each.references().isEmpty()).toList());
  }

  static Stream<Arguments> publishedCases() {
    return Backends.crossedWith(IvpTestSet.cases());
  }

  @ParameterizedTest
  @MethodSource("casesWithReferences")
  void matchesItsReferences(Backend backend, Case problem) {
    KnownValues.assertMatched(problem, problem.solve(backend));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void backendsAgree(Case problem) {
    CrossValidation validation =
        CrossValidation.of(problem.problem(), problem.options(), problem.outputTimes());
    assertThat(validation.agrees()).as(validation.report()).isTrue();
  }

  static List<GradientCase> gradients() {
    return GradientCase.all();
  }

  @ParameterizedTest
  @MethodSource("gradients")
  void gradientsAgreeAndMatchTheirReferences(GradientCase each) {
    CrossValidation validation =
        CrossValidation.of(each.problem(), each.options(), each.objective());
    assertThat(validation.agrees()).as(validation.report()).isTrue();
    for (Gradient gradient :
        List.of(validation.first(Gradient.class), validation.second(Gradient.class))) {
      assertThat(-Math.log10(each.known().errorIn(gradient))).isGreaterThan(each.known().digits());
    }
  }

  /**
   * Not the whole catalogue: where a fixed-point or Krylov iteration is at its limit, the steps
   * jump about with the tolerance on both backends.
   */
  static Stream<Case> steadyCases() {
    return Stream.concat(
        IvpTestSet.cases().stream(),
        Stream.of(
            RobertsonKinetics.sensitivities(),
            EthaneKinetics.sensitivities(),
            ClosedForms.heat(40),
            ClosedForms.oscillator()));
  }

  @ParameterizedTest
  @MethodSource("steadyCases")
  void javaTakesFewMoreStepsThanC(Case problem) {
    long inC = problem.solve(Sundials.backend("native")).statistics().steps();
    assertThat(problem.solve(Sundials.backend("java")).statistics().steps())
        .isLessThanOrEqualTo(5 * inC / 4);
  }

  @ParameterizedTest
  @MethodSource("publishedCases")
  void convergesAsTolerancesTighten(Backend backend, Case problem) {
    Tolerances tightest = problem.options().tolerances();
    double previous = 0;
    for (double factor : new double[] {1e4, 1e2, 1}) {
      IntegratorOptions options =
          problem.options().toBuilder()
              .tolerances(factor * tightest.relative(), factor * tightest.absolute()[0])
              .build();
      double digits = problem.references().get(0).digitsIn(problem.solve(backend, options));
      assertThat(digits)
          .as("digits at %s times the tolerance", factor)
          .isGreaterThan(previous + 0.5);
      previous = digits;
    }
    assertThat(tightest.relative()).isEqualTo(1e-10);
    assertThat(previous).isGreaterThanOrEqualTo(6);
  }
}
