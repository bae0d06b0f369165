package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.OdeProblem;
import org.sundials4j.SolverException;
import org.sundials4j.Structure;

/** A matrix that factors at first, and later has a pivot that is zero or not finite. */
class RefactoringTest {
  record Shape(int size, Structure structure) {}

  /** One for each factorization. A triangular sparse matrix falls into blocks of 1 by 1. */
  static Stream<Arguments> shapes() {
    return Backends.crossedWith(
        List.of(
            Named.of("tiny dense", new Shape(2, Structure.dense())),
            Named.of("dense", new Shape(9, Structure.dense())),
            Named.of("large dense", new Shape(600, Structure.dense())),
            Named.of("narrow band", new Shape(9, Structure.band(1, 1))),
            Named.of("wide band", new Shape(30, Structure.band(3, 4))),
            Named.of("tiny triangular", sparse(2, 0)),
            Named.of("triangular", sparse(9, 0)),
            Named.of("irreducible", sparse(9, 1))));
  }

  private static Shape sparse(int size, int upper) {
    int[][] pattern = new int[size][];
    Arrays.setAll(
        pattern, i -> IntStream.range(Math.max(0, i - 1), Math.min(size, i + upper + 1)).toArray());
    return new Shape(size, Structure.sparse(pattern));
  }

  /** F = (u₀, u₀u₁ + 1, u₂, …). Newton's first step makes u₀, and so ∂F₁/∂u₁, exactly 0. */
  @ParameterizedTest
  @MethodSource("shapes")
  void aZeroPivotIsASingularJacobian(Backend backend, Shape shape) {
    double[] guess = new double[shape.size()];
    guess[0] = 4;
    guess[1] = 1;
    NonlinearProblem rootless =
        NonlinearProblem.builder(
                (u, p, f) -> Arrays.setAll(f, i -> i == 1 ? u[0] * u[1] + 1 : u[i]))
            .jacobian(
                (u, p, jacobian) -> {
                  IntStream.range(0, u.length).forEach(i -> jacobian.set(i, i, i == 1 ? u[0] : 1));
                  jacobian.set(1, 0, u[1]);
                })
            .structure(shape.structure())
            .initialGuess(guess)
            .build();
    for (NonlinearStrategy strategy :
        List.of(NonlinearStrategy.lineSearch(), NonlinearStrategy.fullSteps())) {
      NonlinearOptions options = NonlinearOptions.builder().strategy(strategy).build();
      assertThatExceptionOfType(SolverException.class)
          .isThrownBy(() -> backend.solve(rootless, options))
          .extracting(SolverException::reason)
          .isEqualTo(SolverException.Reason.SINGULAR_JACOBIAN);
    }
  }

  /** y' = −y / 10⁶, whose second Jacobian is so large that I − γ J overflows. */
  @ParameterizedTest
  @MethodSource("shapes")
  void aPivotThatOverflowsIsRetried(Backend backend, Shape shape) {
    int[] jacobians = {0};
    double[] start = new double[shape.size()];
    Arrays.fill(start, 1);
    OdeProblem decay =
        OdeProblem.builder((t, y, p, ydot) -> Arrays.setAll(ydot, i -> -1e-6 * y[i]))
            .jacobian(
                (t, y, p, jacobian) -> {
                  IntStream.range(0, y.length).forEach(i -> jacobian.set(i, i, -1e-6));
                  if (++jacobians[0] == 2) {
                    jacobian.set(1, 1, -Double.MAX_VALUE);
                  }
                })
            .structure(shape.structure())
            .initialState(start)
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder().tolerances(1e-8, 1e-10).maxStep(1e4).build();
    double[] end = backend.solve(decay, options, 1e6).state(0);
    assertThat(jacobians[0]).isGreaterThan(2);
    assertThat(end[1]).isCloseTo(Math.exp(-1), within(1e-6));
  }
}
