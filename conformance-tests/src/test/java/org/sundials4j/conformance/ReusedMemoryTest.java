package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Structure;

/** The native backend keeps long arrays for the next solver, which must find nothing in them. */
class ReusedMemoryTest {
  /** Each leaves some 30 arrays: together more than are kept, by number and then by bytes. */
  private static final int[] SIZES =
      IntStream.concat(
              IntStream.range(0, 16).map(i -> 5_000 + 8 * i), IntStream.of(120_000, 130_000))
          .toArray();

  @OnEachBackend
  void solvesGiveTheSameBitsAfterOneThatEndedInNaN(Backend backend) {
    Arrays.stream(SIZES)
        .parallel()
        .forEach(
            size -> {
              double[] first = decay(backend, size, 1);
              assertThat(first[size - 1]).as("exp(-t)").isCloseTo(Math.exp(-0.1), within(1e-5));
              Odes.failure(Reason.NON_FINITE_VALUE, () -> decay(backend, size, Double.NaN));
              assertThat(decay(backend, size, 1)).isEqualTo(first);
            });
  }

  /** Solves y' = −k y from ones to t = 0.1, where k is 1 at first and the later rate from 0.05. */
  private static double[] decay(Backend backend, int size, double laterRate) {
    double[] ones = new double[size];
    Arrays.fill(ones, 1);
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> Arrays.setAll(ydot, i -> -(t < 0.05 ? 1 : laterRate) * y[i]))
            .initialState(ones)
            .structure(Structure.band(3, 3))
            .build();
    return backend.solve(problem, IntegratorOptions.defaults(), 0.1).state(0);
  }
}
