package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.DaeProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.SystemSolver;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.ClosedForms;

/** A user's vector space, in which two threads stand for two processes. */
class VectorSpaceTest {
  private static <T> List<T> onBoth(BiFunction<Integer, ThreadRank, T> work) {
    return ThreadRank.onEach(2, space -> work.apply(space.rank(), space));
  }

  /** One partner holds cos pt and the other its derivative over p. */
  private static OdeProblem.Builder half(int rank, ThreadRank space) {
    return OdeProblem.builder(
            (t, y, p, ydot) -> ydot[0] = (rank == 0 ? p[0] : -p[0]) * space.gather(y)[1 - rank])
        .initialState(1 - rank)
        .parameters(1)
        .vectorSpace(space);
  }

  static Stream<Arguments> methods() {
    return Backends.crossedWith(List.of(Method.bdf(), Method.adams()));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void partnersTakeTheSameStepsToTheRightAnswer(Backend backend, Method method) {
    IntegratorOptions options =
        IntegratorOptions.builder()
            .method(method)
            .sensitivities(Sensitivities.allParameters())
            .build();
    List<Trajectory> runs =
        onBoth((rank, space) -> backend.solve(half(rank, space).build(), options, 1));
    assertThat(runs.get(0).statistics().steps()).isEqualTo(runs.get(1).statistics().steps());
    assertThat(runs.get(0).state(0)[0]).isCloseTo(Math.cos(1), within(1e-5));
    assertThat(runs.get(1).sensitivity(0, 0)[0]).isCloseTo(-Math.cos(1), within(1e-5));
  }

  /** One partner holds u = e^(−t), and the other the algebraic v = 2 u. */
  @OnEachBackend
  void partnersMakeADaeConsistentAndSolveIt(Backend backend) {
    List<Trajectory> runs =
        onBoth(
            (rank, space) -> {
              DaeProblem problem =
                  DaeProblem.builder(
                          (t, y, yp, p, residual) -> {
                            double other = space.gather(y)[1 - rank];
                            residual[0] = rank == 0 ? yp[0] + y[0] : y[0] - p[0] * other;
                          })
                      .initialState(1)
                      .parameters(2)
                      .algebraic(new int[rank])
                      .vectorSpace(space)
                      .build();
              SystemSolver rows = (matrix, v) -> v[0] /= rank == 0 ? 1 + matrix.alpha() : 1;
              return backend.solve(
                  problem,
                  IntegratorOptions.builder()
                      .sensitivities(Sensitivities.allParameters())
                      .linearSolver(
                          LinearSolver.gmres()
                              .withLeftPreconditioner(Preconditioner.custom(() -> rows)))
                      .build(),
                  0,
                  1);
            });
    assertThat(runs.get(1).state(0)[0]).isCloseTo(2, within(1e-8));
    assertThat(runs.get(1).sensitivity(1, 0)[0]).isCloseTo(1 / Math.E, within(1e-5));
  }

  @OnEachBackend
  void failureOfOnePartnerEndsBoth(Backend backend) {
    List<SolverException> failures =
        onBoth(
            (rank, space) -> {
              OdeProblem problem =
                  half(rank, space)
                      .function((t, y, p, ydot) -> ydot[0] = rank == 1 && t > 0.5 ? Double.NaN : 1)
                      .build();
              return Odes.failure(
                  SolverException.Reason.NON_FINITE_VALUE,
                  () -> backend.solve(problem, Odes.DEFAULTS, 1));
            });
    assertThat(failures.get(0)).hasMessageContaining("another process");
    assertThat(failures.get(1)).hasMessageContaining("f gave NaN");
  }

  @OnEachBackend
  void classicalGramSchmidtNeedsFewerReductions(Backend backend) {
    Function<KrylovSolver.GramSchmidt, Double> reductionsPerIteration =
        kind ->
            onBoth(
                    (rank, space) -> {
                      OdeProblem heat =
                          ClosedForms.heat(30).problem().toBuilder()
                              .initialState(new Random(rank).doubles(30).toArray())
                              .parameters(20, 0)
                              .vectorSpace(space)
                              .build();
                      IntegratorOptions options =
                          IntegratorOptions.builder()
                              .tolerances(1e-2, 1e-3)
                              .linearSolver(
                                  LinearSolver.gmres()
                                      .withDimension(30)
                                      .withToleranceFactor(1e-6)
                                      .withGramSchmidt(kind))
                              .build();
                      long iterations =
                          backend
                              .solve(heat, options, 0.01)
                              .statistics()
                              .count(Counter.LINEAR_ITERATIONS);
                      return (double) space.reductions / iterations;
                    })
                .get(0);
    assertThat(reductionsPerIteration.apply(KrylovSolver.GramSchmidt.CLASSICAL))
        .isLessThan(0.8 * reductionsPerIteration.apply(KrylovSolver.GramSchmidt.MODIFIED));
  }
}
