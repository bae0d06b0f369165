package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.RecoverableException;
import org.sundials4j.Sundials;

/** Left to themselves, KINSOL 7.3 and 7.4 carry Anderson's history from one run into the next. */
class AndersonRestartTest {
  private static final int SIZE = 8;
  private static final int REFUSED = 5;

  /** The root is all ones. */
  private static double residual(double[] u, int i) {
    return (0.2 + 0.1 * i) * (u[i] - 1);
  }

  @Test
  void aRefusalIsFollowedByAPlainStepFromTheBestPoint() {
    List<double[]> points = new ArrayList<>();
    NonlinearProblem system =
        NonlinearProblem.builder(
                (u, p, f) -> {
                  points.add(u.clone());
                  if (points.size() == REFUSED + 1) {
                    throw new RecoverableException("just this once");
                  }
                  Arrays.setAll(f, i -> residual(u, i));
                })
            .initialGuess(new double[SIZE])
            .build();
    NonlinearOptions options =
        NonlinearOptions.builder().strategy(NonlinearStrategy.fixedPoint().withAnderson(3)).build();
    double[] root = Sundials.backend("native").solve(system, options).state();
    double[] best = points.get(REFUSED - 1);
    for (int i = 0; i < SIZE; i++) {
      assertThat(points.get(REFUSED + 1)[i]).isCloseTo(best[i] - residual(best, i), within(1e-14));
      assertThat(root[i]).isCloseTo(1, within(1e-6));
    }
  }
}
