package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sundials4j.conformance.Odes.failure;
import static org.sundials4j.conformance.Roots.DEFAULTS;
import static org.sundials4j.conformance.Roots.SENSITIVE;
import static org.sundials4j.conformance.Roots.chain;
import static org.sundials4j.conformance.Roots.chainRoot;
import static org.sundials4j.conformance.Roots.linearSolvers;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.Derivatives;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearJacobian;
import org.sundials4j.NonlinearJacobianProduct;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Statistics;
import org.sundials4j.Structure;

/** Forward sensitivities and adjoint gradients at a root, against closed forms. */
class RootDerivativesTest {
  private static final int N = 30;

  /** g = a u_3 + u_20², where u_i = a + b i² / N² at the root. */
  private static final RootFunctional G = RootFunctional.of((u, p) -> p[0] * u[3] + u[20] * u[20]);

  static Stream<Arguments> solvers() {
    return Backends.crossedWith(linearSolvers());
  }

  private static void checkChain(
      Backend backend, NonlinearProblem problem, NonlinearOptions.Builder options) {
    RootGradient gradient =
        backend.gradient(problem, options.sensitivities(Sensitivities.allParameters()).build(), G);
    assertThat(gradient.root().sensitivity(0)).containsExactly(chainRoot(N, 1, 0), within(1e-8));
    assertThat(gradient.root().sensitivity(1)).containsExactly(chainRoot(N, 0, 1), within(1e-8));
    double[] u = chainRoot(N, 0.5, 0.25);
    assertThat(gradient.value()).isCloseTo(0.5 * u[3] + u[20] * u[20], within(1e-9));
    assertThat(gradient.byParameters())
        .containsExactly(
            new double[] {u[3] + 0.5 + 2 * u[20], (0.5 * 9 + 2 * u[20] * 400) / (N * N)},
            within(1e-8));
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void everyLinearSolver(Backend backend, LinearSolver solver) {
    checkChain(backend, chain(N), NonlinearOptions.builder().linearSolver(solver));
  }

  /**
   * The adjoint's right-hand side is then a unit vector, on which some Krylov methods break down.
   */
  @ParameterizedTest
  @MethodSource("solvers")
  void theGradientOfEachUnknown(Backend backend, LinearSolver solver) {
    for (int i = 0; i < 9; i++) {
      int k = i;
      assertThat(
              backend
                  .gradient(
                      chain(9),
                      NonlinearOptions.builder().linearSolver(solver).build(),
                      RootFunctional.of((u, p) -> u[k]))
                  .byParameters())
          .containsExactly(new double[] {1, k * k / 81.0}, within(1e-8));
    }
  }

  @OnEachBackend
  void theJacobianIsThatOfTheRootWhateverTheIterationUsed(Backend backend) {
    NonlinearJacobian rough = (u, p, j) -> IntStream.range(0, N).forEach(i -> j.set(i, i, 7));
    checkChain(backend, chain(N), NonlinearOptions.builder().iterationsPerSetUp(100));
    checkChain(
        backend, chain(N), NonlinearOptions.builder().strategy(NonlinearStrategy.picard(rough)));
    checkChain(
        backend,
        chain(N),
        NonlinearOptions.builder().strategy(NonlinearStrategy.fixedPoint().withDamping(0.1)));
    checkChain(backend, chain(N).toBuilder().jacobian(rough).build(), NonlinearOptions.builder());
  }

  @OnEachBackend
  void scalingChangesNoDerivative(Backend backend) {
    for (LinearSolver solver :
        List.of(LinearSolver.sparse(), LinearSolver.gmres().withDimension(N))) {
      checkChain(
          backend,
          chain(N),
          NonlinearOptions.builder()
              .linearSolver(solver)
              .typicalState(chainRoot(N, 0.1, 9))
              .typicalResidual(chainRoot(N, 2, -1.9)));
    }
  }

  /** F = (u0² − p0, u0 u1 − p1), so u1 = p1 / √p0. */
  private static NonlinearProblem.Builder triangular() {
    return NonlinearProblem.builder(
            (u, p, f) -> {
              f[0] = u[0] * u[0] - p[0];
              f[1] = u[0] * u[1] - p[1];
            })
        .initialGuess(1, 1)
        .parameters(4, 6);
  }

  @OnEachBackend
  void suppliedDerivativesReplaceAllDifferences(Backend backend) {
    NonlinearJacobianProduct product =
        (u, p, v, out) -> {
          out[0] = 2 * u[0] * v[0];
          out[1] = u[1] * v[0] + u[0] * v[1];
        };
    NonlinearProblem problem =
        triangular()
            .jacobian(
                (u, p, j) -> {
                  j.set(0, 0, 2 * u[0]);
                  j.set(1, 0, u[1]);
                  j.set(1, 1, u[0]);
                })
            .jacobianProduct(product)
            .transposedProduct(
                (u, p, v, out) -> {
                  out[0] = 2 * u[0] * v[0] + u[1] * v[1];
                  out[1] = u[0] * v[1];
                })
            .sensitivityFunction(
                (u, p, du, dp, df) -> {
                  product.evaluate(u, p, du, df);
                  Arrays.setAll(df, i -> df[i] - dp[i]);
                })
            .build();
    RootFunctional last =
        RootFunctional.of((u, p) -> u[1], (u, p, byState, byParameters) -> byState[1] = 1);
    for (LinearSolver solver : List.of(LinearSolver.dense(), LinearSolver.gmres())) {
      RootGradient gradient =
          backend.gradient(problem, SENSITIVE.toBuilder().linearSolver(solver).build(), last);
      assertThat(gradient.byParameters())
          .containsExactly(new double[] {-0.375, 0.5}, within(1e-10));
      assertThat(gradient.root().sensitivity(0))
          .containsExactly(new double[] {0.25, -0.375}, within(1e-10));
      Statistics work = gradient.root().statistics();
      assertThat(work.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isZero();
      assertThat(work.count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isZero();
      assertThat(work.count(Counter.JACOBIAN_EVALUATIONS) == 0)
          .isEqualTo(solver instanceof KrylovSolver);
    }
    NonlinearProblem untransposed = problem.toBuilder().transposedProduct(product).build();
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                backend.gradient(
                    untransposed,
                    NonlinearOptions.builder().linearSolver(LinearSolver.gmres()).build(),
                    last))
        .withMessageContaining("transposedProduct");
  }

  @OnEachBackend
  void aStructureThatIsTooNarrowGivesNoWrongGradient(Backend backend) {
    NonlinearProblem narrow = chain(N).toBuilder().structure(Structure.band(1, 1)).build();
    assertThat(backend.solve(narrow, SENSITIVE).sensitivity(1))
        .containsExactly(chainRoot(N, 0, 1), within(1e-8));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.gradient(narrow, DEFAULTS, G))
        .withMessageContaining("structure");
  }

  /** u / (K + u) = 1/4 gives u = K / 3, far below the default typical size. */
  @OnEachBackend
  void differencesFindTheScaleOfTheRoot(Backend backend) {
    NonlinearProblem saturation =
        NonlinearProblem.builder((u, p, f) -> f[0] = u[0] / (p[0] + u[0]) - 0.25)
            .initialGuess(0)
            .parameters(1e-6)
            .build();
    NonlinearOptions differenced =
        SENSITIVE.toBuilder().derivatives(Derivatives.DIFFERENCES).build();
    assertThat(backend.solve(saturation, differenced).sensitivity(0)[0])
        .isCloseTo(1.0 / 3, within(1e-7));
    assertThat(
            backend.gradient(saturation, differenced, RootFunctional.of((u, p) -> Math.log(u[0])))
                .byParameters()[0])
        .isCloseTo(1e6, withinPercentage(1e-4));
  }

  @OnEachBackend
  void aFoldHasARootButNoDerivatives(Backend backend) {
    for (double guess : new double[] {0, 1}) {
      NonlinearProblem fold =
          NonlinearProblem.builder((u, p, f) -> f[0] = u[0] * u[0] - p[0])
              .initialGuess(guess)
              .parameters(0)
              .build();
      SolverException failure =
          failure(Reason.SINGULAR_JACOBIAN, () -> backend.solve(fold, SENSITIVE));
      assertThat(failure.bestPoint().orElseThrow().residualNorm()).isLessThan(1e-10);
      failure(
          Reason.SINGULAR_JACOBIAN,
          () -> backend.gradient(fold, DEFAULTS, RootFunctional.of((u, p) -> u[0])));
      assertThatThrownBy(
              () ->
                  backend.solve(
                      fold, SENSITIVE.toBuilder().linearSolver(LinearSolver.gmres()).build()))
          .isInstanceOf(SolverException.class);
    }
  }

  @OnEachBackend
  void aFunctionalThatIsNotFiniteIsNamed(Backend backend) {
    RootFunctional undefined = RootFunctional.of((u, p) -> Math.sqrt(-u[0]));
    assertThat(
            failure(
                Reason.NON_FINITE_VALUE,
                () -> backend.gradient(triangular().build(), DEFAULTS, undefined)))
        .hasMessageContaining("g gave NaN");
  }
}
