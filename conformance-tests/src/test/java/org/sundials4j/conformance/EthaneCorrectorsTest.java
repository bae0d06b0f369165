package org.sundials4j.conformance;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sensitivities.Corrector;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.EthaneKinetics;

/**
 * Every corrector on ethane pyrolysis. Its constants were not checked against a publication, and
 * the expected values were computed with SciPy.
 */
class EthaneCorrectorsTest {
  static Stream<Arguments> correctors() {
    return Backends.crossedWith(List.of(Corrector.values()));
  }

  @ParameterizedTest
  @MethodSource("correctors")
  void matchesStateAndNormalizedSensitivities(Backend backend, Corrector corrector) {
    Case ethane = EthaneKinetics.sensitivities();
    IntegratorOptions options =
        ethane.options().toBuilder()
            .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
            .build();
    KnownValues.assertMatched(ethane, ethane.solve(backend, options));
    KnownValues.assertMatched(
        ethane, backend.solve(EthaneKinetics.problem(), options, ethane.outputTimes()));
  }
}
