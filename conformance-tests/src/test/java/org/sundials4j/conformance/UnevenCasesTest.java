package org.sundials4j.conformance;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.Catalogue;

/** The cases on which the backends' work differs must still be right. */
class UnevenCasesTest {
  static Stream<Arguments> cases() {
    return Backends.crossedWith(Catalogue.unevenOdes());
  }

  @ParameterizedTest
  @MethodSource("cases")
  void matchesItsReferences(Backend backend, Case problem) {
    KnownValues.assertMatched(problem, problem.solve(backend));
  }
}
