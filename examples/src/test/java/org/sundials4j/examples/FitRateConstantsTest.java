package org.sundials4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.Sundials;

class FitRateConstantsTest {
  @ParameterizedTest
  @ValueSource(strings = {"native", "java"})
  void bothFitsFindTheSameRatesNearTheTrueOnes(String backend) {
    FitRateConstants fit = new FitRateConstants(Sundials.backend(backend));
    double[] forward = fit.byForwardSensitivities();
    assertThat(forward).containsExactly(FitRateConstants.TRUE_RATES, within(0.02));
    assertThat(fit.byAdjoint()).containsExactly(forward, within(1e-4));
  }
}
