package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Case;

/** Holds a run to the references of its case. */
final class KnownValues {
  private KnownValues() {}

  static void assertMatched(Case problem, Trajectory run) {
    assertThat(problem.references())
        .isNotEmpty()
        .allSatisfy(
            known -> assertThat(known.digitsIn(run)).isGreaterThanOrEqualTo(known.digits()));
  }
}
