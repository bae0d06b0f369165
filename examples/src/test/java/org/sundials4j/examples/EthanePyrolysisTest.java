package org.sundials4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.Sundials;
import org.sundials4j.examples.EthanePyrolysis.Row;

/**
 * The trend of Table II in Leis and Kramer (1988), from constants that were not checked against a
 * publication.
 */
class EthanePyrolysisTest {
  @ParameterizedTest
  @ValueSource(strings = {"native", "java"})
  void errorFallsAndStepsRiseAsTheToleranceTightens(String backend) {
    List<Row> rows =
        Stream.of(1e-3, 1e-5, 1e-7)
            .map(tolerance -> EthanePyrolysis.row(Sundials.backend(backend), tolerance))
            .toList();
    for (int k = 1; k < rows.size(); k++) {
      assertThat(rows.get(k).percentError())
          .as("%s", rows)
          .isLessThan(rows.get(k - 1).percentError());
      assertThat(rows.get(k).steps()).as("%s", rows).isGreaterThan(rows.get(k - 1).steps());
    }
    // The paper prints the error at its tightest tolerance as 0.0.
    assertThat(rows.get(2).percentError()).isLessThan(0.05);
  }
}
