package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sundials4j.conformance.Roots.SENSITIVE;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.catalogue.Bratu;

/** Bratu's problem with 255² = 65,025 unknowns. */
class BratuTest {
  private static final int SIDE = 255;
  private static final int CENTRE = SIDE * SIDE / 2;
  private static final NonlinearProblem PROBLEM = Bratu.problem(SIDE);
  private static final NonlinearOptions KRYLOV =
      NonlinearOptions.builder().linearSolver(Bratu.multigridGmres(SIDE)).build();
  private static final RootFunctional PEAK =
      RootFunctional.of((u, p) -> u[CENTRE], (u, p, byState, byParameters) -> byState[CENTRE] = 1);

  static Stream<Arguments> solvers() {
    return Backends.crossedWith(List.of(LinearSolver.sparse(), Bratu.multigridGmres(SIDE)));
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void forwardAdjointAndDifferencesAgree(Backend backend, LinearSolver solver) {
    RootGradient gradient =
        backend.gradient(PROBLEM, SENSITIVE.toBuilder().linearSolver(solver).build(), PEAK);
    NonlinearSolution root = gradient.root();
    assertThat(root.residualNorm()).isLessThan(1e-9);
    // Computed: the peak of the continuous problem, extrapolated from sides 63 and 127, is
    // 0.797109.
    assertThat(gradient.value()).isCloseTo(0.797109, within(1e-5));

    NonlinearProblem warm = PROBLEM.withInitialGuess(root.state());
    for (int j = 0; j < 2; j++) {
      double forward = root.sensitivity(j)[CENTRE];
      assertThat(gradient.byParameters()[j]).isCloseTo(forward, withinPercentage(1e-5));
      double[] p = PROBLEM.parameters();
      double step = 1e-4 * p[j];
      p[j] += step;
      double above = backend.solve(warm.withParameters(p), KRYLOV).state()[CENTRE];
      p[j] -= 2 * step;
      double below = backend.solve(warm.withParameters(p), KRYLOV).state()[CENTRE];
      assertThat((above - below) / (2 * step)).isCloseTo(forward, withinPercentage(1e-4));
    }
    // μ u depends on λ μ alone, so at μ = 1, du/dμ = λ du/dλ − u in every component.
    double[] u = root.state();
    double[] byLambda = root.sensitivity(0);
    double[] byMu = root.sensitivity(1);
    assertThat(
            IntStream.range(0, u.length)
                .mapToDouble(i -> Math.abs(6 * byLambda[i] - u[i] - byMu[i]))
                .max()
                .orElseThrow())
        .isLessThan(1e-7);
  }
}
