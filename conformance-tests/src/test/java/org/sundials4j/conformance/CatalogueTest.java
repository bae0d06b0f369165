package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.CrossValidation;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Tolerances;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.Catalogue;
import org.sundials4j.catalogue.IvpTestSet;
import org.sundials4j.catalogue.Reference;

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
    Trajectory run = problem.solve(backend);
    for (Reference reference : problem.references()) {
      assertThat(reference.digitsIn(run))
          .as("digits of %s", reference)
          .isGreaterThanOrEqualTo(reference.digits());
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void backendsAgreeAndDoSimilarWork(Case problem) {
    CrossValidation validation =
        CrossValidation.of(problem.problem(), problem.options(), problem.outputTimes());
    assertThat(validation.agrees()).as(validation.report()).isTrue();
    assertThat((double) validation.second().statistics().steps())
        .as("Java's steps")
        .isLessThanOrEqualTo(1.25 * validation.first().statistics().steps());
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
