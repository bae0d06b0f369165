package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.Derivatives;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.Statistics;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;
import org.sundials4j.SystemSolver;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.ClosedForms;
import org.sundials4j.catalogue.LargeModels;

/** Every linear solver, against the closed form of the heat equation. */
class LinearSolverTest {
  private static final int POINTS = 24;
  private static final Case HEAT = ClosedForms.heat(POINTS);

  /** A user's exact solver for the heat equation's tridiagonal matrix, by Thomas' algorithm. */
  private static final class Tridiagonal implements SystemSolver {
    private double side;
    private double centre;

    @Override
    public void setUp(NewtonMatrix matrix, boolean refreshJacobian) {
      side = -matrix.gamma() * matrix.parameters()[0] * (POINTS + 1) * (POINTS + 1);
      centre = 1 - 2 * side + matrix.gamma() * matrix.parameters()[1];
    }

    @Override
    public void solve(NewtonMatrix matrix, double[] x) {
      double[] pivots = new double[x.length];
      pivots[0] = centre;
      for (int i = 1; i < x.length; i++) {
        pivots[i] = centre - side * side / pivots[i - 1];
        x[i] -= side / pivots[i - 1] * x[i - 1];
      }
      for (int i = x.length - 1; i >= 0; i--) {
        x[i] = (x[i] - (i + 1 < x.length ? side * x[i + 1] : 0)) / pivots[i];
      }
    }
  }

  static List<LinearSolver> solvers() {
    Preconditioner exact = Preconditioner.custom(Tridiagonal::new);
    Preconditioner rough = Preconditioner.band(0, 0);
    return List.of(
        LinearSolver.dense(),
        LinearSolver.band(),
        LinearSolver.sparse(),
        LinearSolver.diagonal(),
        LinearSolver.custom(Tridiagonal::new),
        LinearSolver.gmres(),
        LinearSolver.gmres()
            .withGramSchmidt(KrylovSolver.GramSchmidt.CLASSICAL)
            .withDimension(3)
            .withRestarts(5),
        LinearSolver.gmres().withLeftPreconditioner(rough).withRightPreconditioner(exact),
        LinearSolver.flexibleGmres().withRightPreconditioner(rough).withRestarts(2),
        LinearSolver.biCgStab(),
        LinearSolver.biCgStab().withRightPreconditioner(exact),
        LinearSolver.tfqmr(),
        LinearSolver.tfqmr().withLeftPreconditioner(Preconditioner.band(1, 1)));
  }

  static Stream<Arguments> combinations() {
    return Backends.crossedWith(
        List.of(Method.bdf(), Method.adams()),
        solvers(),
        List.of(Sensitivities.Corrector.values()));
  }

  static Stream<Arguments> fixedPoint() {
    return Backends.crossedWith(
        List.of(Method.bdf(), Method.adams()),
        List.of(
            Sensitivities.Corrector.STAGGERED,
            Sensitivities.Corrector.SIMULTANEOUS,
            Sensitivities.Corrector.ONE_AT_A_TIME));
  }

  private static Statistics checkedSolve(
      Backend backend, OdeProblem problem, IntegratorOptions options) {
    Trajectory run = backend.solve(problem, options, HEAT.outputTimes());
    HEAT.references()
        .forEach(
            reference ->
                assertThat(reference.digitsIn(run))
                    .as("%s", reference)
                    .isGreaterThan(reference.digits()));
    return run.statistics();
  }

  @ParameterizedTest
  @MethodSource("combinations")
  void everyMethodSolverAndCorrectorIsRight(
      Backend backend, Method method, LinearSolver solver, Sensitivities.Corrector corrector) {
    checkedSolve(
        backend,
        HEAT.problem(),
        HEAT.options().toBuilder()
            .method(method)
            .linearSolver(solver)
            .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
            .build());
  }

  @ParameterizedTest
  @MethodSource("fixedPoint")
  void fixedPointIterationNeedsNoMatrix(
      Backend backend, Method method, Sensitivities.Corrector corrector) {
    IntegratorOptions options =
        HEAT.options().toBuilder()
            .method(method.withIteration(Method.Iteration.FIXED_POINT))
            .sensitivities(Sensitivities.allParameters().withCorrector(corrector))
            .build();
    assertThat(checkedSolve(backend, HEAT.problem(), options).count(Counter.LINEAR_SETUPS))
        .isZero();
  }

  @OnEachBackend
  void differenceJacobiansGroupTheirColumns(Backend backend) {
    Map.of(LinearSolver.dense(), POINTS, LinearSolver.band(), 3, LinearSolver.sparse(), 3)
        .forEach(
            (solver, calls) -> {
              Statistics work =
                  checkedSolve(
                      backend,
                      HEAT.problem(),
                      HEAT.options().toBuilder()
                          .linearSolver(solver)
                          .derivatives(Derivatives.DIFFERENCES)
                          .build());
              assertThat(work.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS))
                  .isEqualTo(calls * work.count(Counter.JACOBIAN_EVALUATIONS))
                  .isPositive();
            });
  }

  @OnEachBackend
  void defaultFollowsStructureAndSize(Backend backend) {
    Function<OdeProblem, Statistics> work =
        problem -> backend.solve(problem, Odes.DEFAULTS, 0.01).statistics();
    Statistics sparse = work.apply(LargeModels.brusselatorTorus(20));
    assertThat(sparse.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS))
        .isBetween(6L, 16 * sparse.count(Counter.JACOBIAN_EVALUATIONS));
    assertThat(work.apply(LargeModels.lorenz96(100)).count(Counter.LINEAR_ITERATIONS)).isZero();
    assertThat(work.apply(LargeModels.lorenz96(100_000)).count(Counter.LINEAR_ITERATIONS))
        .isPositive();
  }

  @OnEachBackend
  void patternMayLackItsDiagonalAndOrder(Backend backend) {
    for (Structure structure :
        List.of(
            Structure.sparse(new int[][] {{1, 1}, {0}}),
            Structure.sparse(new int[][] {{1, 0}, {0}}),
            Structure.sparse(new boolean[][] {{false, true}, {true, false}}))) {
      AtomicLong calls = new AtomicLong();
      OdeProblem problem =
          Odes.circle()
              .structure(structure)
              .jacobian(
                  (t, y, p, jac) -> {
                    calls.incrementAndGet();
                    jac.set(1, 0, -1);
                    jac.add(0, 1, 1);
                  })
              .build();
      Trajectory run = backend.solve(problem, Odes.tight().build(), 1);
      assertThat(run.state(0)).containsExactly(new double[] {0.5403023, -0.8414710}, within(1e-7));
      assertThat(calls.get())
          .isPositive()
          .isEqualTo(run.statistics().count(Counter.JACOBIAN_EVALUATIONS));
    }
  }

  /** A chain fed from the left, y_i' = −y_i + 1000 y_(i−1): y_i = (1000 t)^i e^(−t) / i!. */
  @OnEachBackend
  void directSolversPivot(Backend backend) {
    int size = 7;
    OdeProblem chain =
        OdeProblem.builder(
                (t, y, p, ydot) -> Arrays.setAll(ydot, i -> (i > 0 ? 1000 * y[i - 1] : 0) - y[i]))
            .initialState(Arrays.copyOf(new double[] {1}, size))
            .structure(Structure.band(1, 0))
            .build();
    for (LinearSolver solver :
        List.of(LinearSolver.dense(), LinearSolver.band(), LinearSolver.sparse())) {
      Trajectory run = backend.solve(chain, Odes.tight().linearSolver(solver).build(), 5);
      assertThat(run.state(0)[size - 1])
          .isCloseTo(Math.pow(5000, 6) * Math.exp(-5) / 720, withinPercentage(1e-4));
      assertThat(run.statistics().count(Counter.CONVERGENCE_FAILURES)).isZero();
    }
  }

  @OnEachBackend
  void krylovSettingsChangeTheWork(Backend backend) {
    OdeProblem rough =
        HEAT.problem()
            .withInitialState(new Random(1).doubles(POINTS).toArray())
            .withParameters(50, 0);
    BiFunction<LinearSolver, Counter, Long> count =
        (solver, counter) ->
            backend
                .solve(rough, IntegratorOptions.builder().linearSolver(solver).build(), 0.02)
                .statistics()
                .count(counter);
    KrylovSolver small = LinearSolver.gmres().withDimension(2);
    long misses = count.apply(small, Counter.LINEAR_CONVERGENCE_FAILURES);
    assertThat(count.apply(small.withDimension(POINTS), Counter.LINEAR_CONVERGENCE_FAILURES))
        .isZero()
        .isLessThan(misses);
    assertThat(count.apply(small.withRestarts(200), Counter.LINEAR_CONVERGENCE_FAILURES)).isZero();
    KrylovSolver full = small.withDimension(POINTS);
    long iterations = count.apply(full, Counter.LINEAR_ITERATIONS);
    assertThat(count.apply(full.withToleranceFactor(1e-5), Counter.LINEAR_ITERATIONS))
        .isGreaterThan(3 * iterations / 2);
    assertThat(
            count.apply(
                full.withLeftPreconditioner(Preconditioner.band(1, 1)), Counter.LINEAR_ITERATIONS))
        .isLessThan(3 * iterations / 4);
    assertThat(
            count.apply(
                full.withRightPreconditioner(Preconditioner.custom(Tridiagonal::new)),
                Counter.PRECONDITIONER_SOLVES))
        .isPositive();
    assertThat(
            count.apply(
                full.withRightPreconditioner(Preconditioner.custom(Tridiagonal::new)),
                Counter.PRECONDITIONER_EVALUATIONS))
        .isPositive();
  }

  @OnEachBackend
  void suppliedProductReplacesDifferences(Backend backend) {
    OdeProblem problem =
        HEAT.problem().toBuilder()
            .jacobianProduct(
                (t, y, p, v, product) -> HEAT.problem().function().evaluate(t, v, p, product))
            .build();
    Statistics work =
        checkedSolve(
            backend,
            problem,
            HEAT.options().toBuilder()
                .linearSolver(LinearSolver.gmres())
                .derivatives(Derivatives.DIFFERENCES)
                .build());
    assertThat(work.count(Counter.JACOBIAN_PRODUCTS)).isPositive();
    assertThat(work.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isZero();
  }

  static Stream<Arguments> unpreconditioned() {
    return Backends.crossedWith(
        List.of(
            LinearSolver.gmres(),
            LinearSolver.gmres().withDimension(2),
            LinearSolver.biCgStab(),
            LinearSolver.tfqmr()));
  }

  /** Here the iteration often stops far short, and what it gives must not pass for converged. */
  @ParameterizedTest
  @MethodSource("unpreconditioned")
  void starvedKrylovSolverIsSlowButNotWrong(Backend backend, LinearSolver solver) {
    OdeProblem problem = LargeModels.brusselatorLine(200);
    double[] direct = backend.solve(problem, Odes.tight().build(), 3).state(0);
    assertThat(
            backend
                .solve(
                    problem,
                    IntegratorOptions.builder().tolerances(1e-5, 1e-8).linearSolver(solver).build(),
                    3)
                .state(0))
        .containsExactly(direct, within(2e-3));
  }

  static final class MillionUnknowns {
    public static void main(String[] args) throws IOException {
      Case heat = ClosedForms.heat(1_000_000);
      double[] end =
          Sundials.backend(args[0])
              .solve(
                  heat.problem(), IntegratorOptions.builder().tolerances(1e-4, 1e-7).build(), 0.5)
              .state(0);

      System.out.print(
          end[250_000] / heat.references().get(0).values().get(250_000)
              + " "
              + ChildJvm.peakResidentBytes());
    }

    private MillionUnknowns() {}
  }

  @OnEachBackend
  void bandOfAMillionFitsInAGigabyte(Backend backend) throws Exception {
    ChildJvm run =
        ChildJvm.run(MillionUnknowns.class, path -> path, List.of("-Xmx600m"), backend.name());
    assertThat(run.exitCode()).as(run.output()).isZero();
    String[] results = run.output().split(" ", -1);
    assertThat(Double.parseDouble(results[0])).isCloseTo(1, within(1e-3));
    assertThat(Long.parseLong(results[1])).as("peak resident bytes").isLessThan(1_000_000_000);
  }
}
