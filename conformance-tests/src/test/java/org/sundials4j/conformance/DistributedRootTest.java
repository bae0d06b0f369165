package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.conformance.Roots.SENSITIVE;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;

/** A nonlinear system whose unknowns are spread over two threads, as over processes. */
class DistributedRootTest {
  static Stream<Arguments> strategies() {
    return Backends.crossedWith(
        List.of(NonlinearStrategy.lineSearch(), NonlinearStrategy.fixedPoint().withAnderson(2)));
  }

  /** F_i = u_i + (Σ u)² / 100 − c_i p, with c = (1, 2, 3): Σ u = S solves S + 0.03 S² = 6 p. */
  @ParameterizedTest
  @MethodSource("strategies")
  void rootSensitivityAndGradient(Backend backend, NonlinearStrategy strategy) {
    Function<ThreadRank, RootGradient> solve =
        space -> {
          double[] c = space.rank() == 0 ? new double[] {3} : new double[] {1, 2};
          ToDoubleFunction<double[]> total = values -> space.sum(DoubleStream.of(values).sum());
          return backend.gradient(
              NonlinearProblem.builder(
                      (u, p, f) -> {
                        double sum = total.applyAsDouble(u);
                        Arrays.setAll(f, i -> u[i] + sum * sum / 100 - c[i] * p[0]);
                      })
                  .transposedProduct(
                      (u, p, v, out) -> {
                        double coupling = total.applyAsDouble(u) * total.applyAsDouble(v) / 50;
                        Arrays.setAll(out, i -> v[i] + coupling);
                      })
                  .initialGuess(new double[c.length])
                  .parameters(13.0 / 6)
                  .vectorSpace(space)
                  .build(),
              SENSITIVE.toBuilder().strategy(strategy).build(),
              RootFunctional.of(
                  (u, p) -> total.applyAsDouble(u),
                  (u, p, byState, byParameters) -> Arrays.fill(byState, 1)));
        };
    List<RootGradient> gradients = ThreadRank.onEach(2, solve);
    for (RootGradient gradient : gradients) {
      assertThat(gradient.value()).isCloseTo(10, within(1e-9));
      assertThat(gradient.byParameters()[0]).isCloseTo(3.75, within(1e-8));
    }
    assertThat(gradients.get(0).root().sensitivity(0)[0]).isCloseTo(2.25, within(1e-8));
  }
}
