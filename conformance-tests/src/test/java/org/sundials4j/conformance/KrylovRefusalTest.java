package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.RecoverableException;
import org.sundials4j.SolverException;
import org.sundials4j.SystemSolver;

/**
 * A preconditioner's set-up or solve, or a Jacobian product, refuses once, at each call in turn.
 */
class KrylovRefusalTest {
  /** y' = −k y from 1, so that y(1) = exp(−k). */
  private static final double[] RATES = {1, 3, 40};

  private static final double[] DECAYED = Arrays.stream(RATES).map(k -> Math.exp(-k)).toArray();

  enum Side {
    NEITHER,
    LEFT,
    RIGHT,
    BOTH
  }

  static Stream<Arguments> solvers() {
    return Backends.crossedWith(
        List.of(
            LinearSolver.gmres(),
            LinearSolver.flexibleGmres(),
            LinearSolver.biCgStab(),
            LinearSolver.tfqmr()));
  }

  static Stream<Arguments> solversOfDaes() {
    return Backends.crossedWith(
        List.of(LinearSolver.gmres(), LinearSolver.biCgStab(), LinearSolver.tfqmr()));
  }

  @ParameterizedTest
  @MethodSource("solvers")
  void anOdeRecovers(Backend backend, KrylovSolver solver) {
    boolean flexible = solver.kind() == LinearSolver.Kind.FLEXIBLE_GMRES;
    for (Side side : flexible ? List.of(Side.NEITHER, Side.RIGHT) : List.of(Side.values())) {
      assertRecovers(
          calls -> {
            OdeProblem decay =
                OdeProblem.builder((t, y, p, ydot) -> Arrays.setAll(ydot, i -> -RATES[i] * y[i]))
                    .jacobianProduct(
                        (t, y, p, v, product) -> {
                          calls.count("product", y);
                          Arrays.setAll(product, i -> -RATES[i] * v[i]);
                        })
                    .initialState(1, 1, 1)
                    .build();
            return backend.solve(decay, options(calls.precondition(solver, side)), 1).state(0);
          });
    }
  }

  @ParameterizedTest
  @MethodSource("solversOfDaes")
  void aDaeRecovers(Backend backend, KrylovSolver solver) {
    assertRecovers(
        calls -> {
          DaeProblem decay =
              DaeProblem.builder((t, y, yp, p, r) -> Arrays.setAll(r, i -> yp[i] + RATES[i] * y[i]))
                  .jacobianProduct(
                      (t, y, yp, p, alpha, v, product) -> {
                        calls.count("product", y);
                        Arrays.setAll(product, i -> (alpha + RATES[i]) * v[i]);
                      })
                  .initialState(1, 1, 1)
                  .initialDerivative(Arrays.stream(RATES).map(k -> -k).toArray())
                  .build();
          return backend.solve(decay, options(calls.precondition(solver, Side.LEFT)), 1).state(0);
        });
  }

  /** The root of u² = k. With a set-up from the present iterate, there is nothing else to try. */
  @ParameterizedTest
  @MethodSource("solvers")
  void aNonlinearSystemRecoversByANewSetUpOrNamesTheRefusal(Backend backend, KrylovSolver solver) {
    Function<Calls, double[]> solve =
        calls -> {
          NonlinearProblem squares =
              NonlinearProblem.builder((u, p, f) -> Arrays.setAll(f, i -> u[i] * u[i] - RATES[i]))
                  .jacobianProduct(
                      (u, p, v, product) -> {
                        calls.count("product", u);
                        Arrays.setAll(product, i -> 2 * u[i] * v[i]);
                      })
                  .initialGuess(2, 3, 4)
                  .build();
          NonlinearOptions options =
              NonlinearOptions.builder()
                  .linearSolver(calls.precondition(solver, Side.RIGHT))
                  .build();
          return backend.solve(squares, options).state();
        };
    int recovered = 0;
    for (Calls calls : eachRefusal(solve)) {
      try {
        assertThat(solve.apply(calls))
            .as("%s", calls)
            .containsExactly(Arrays.stream(RATES).map(Math::sqrt).toArray(), within(1e-6));
        recovered++;
      } catch (SolverException failure) {
        assertThat(failure.reason())
            .as("%s: %s", calls, failure)
            .isEqualTo(SolverException.Reason.CALLBACK_REFUSED);
        assertThat(calls.refusedAt).as("%s", calls).isEqualTo(calls.setUpAt);
      }
    }
    assertThat(recovered).isPositive();
  }

  private static IntegratorOptions options(LinearSolver solver) {
    return IntegratorOptions.builder().tolerances(1e-4, 1e-4).linearSolver(solver).build();
  }

  private static void assertRecovers(Function<Calls, double[]> solve) {
    for (Calls calls : eachRefusal(solve)) {
      try {
        assertThat(solve.apply(calls)).as("%s", calls).containsExactly(DECAYED, within(2e-3));
      } catch (SolverException failure) {
        // While a DAE's start is being checked, there is no step to shorten.
        assertThat(calls.refusedAt).as("%s: %s", calls, failure).containsOnly(1);
        assertThat(failure.reason()).isEqualTo(SolverException.Reason.CALLBACK_REFUSED);
      }
      assertThat(calls.refusedAt).as("%s", calls).isNotEmpty();
    }
  }

  private static List<Calls> eachRefusal(Function<Calls, double[]> solve) {
    Calls undisturbed = new Calls(-1);
    assertThat(solve.apply(undisturbed)).hasSameSizeAs(RATES);
    assertThat(undisturbed.made).isGreaterThan(20);
    return IntStream.range(0, undisturbed.made).mapToObj(Calls::new).toList();
  }

  /** Counts the calls of one solve, and refuses one. */
  private static final class Calls implements SystemSolver {
    private final int refusing;
    private int made;
    private String refused = "";
    private double[] refusedAt = {};
    private double[] setUpAt = {};

    Calls(int refusing) {
      this.refusing = refusing;
    }

    void count(String callback, double[] state) {
      if (made++ == refusing) {
        refused = callback;
        refusedAt = state.clone();
        throw new RecoverableException("just this once");
      }
    }

    KrylovSolver precondition(KrylovSolver solver, Side side) {
      Preconditioner identity = Preconditioner.custom(() -> this);
      return switch (side) {
        case NEITHER -> solver;
        case LEFT -> solver.withLeftPreconditioner(identity);
        case RIGHT -> solver.withRightPreconditioner(identity);
        case BOTH -> solver.withLeftPreconditioner(identity).withRightPreconditioner(identity);
      };
    }

    @Override
    public void setUp(NewtonMatrix matrix, boolean refreshJacobian) {
      setUpAt = matrix.state().clone();
      count("set-up", setUpAt);
    }

    @Override
    public void solve(NewtonMatrix matrix, double[] vector) {
      count("solve", matrix.state());
    }

    @Override
    public String toString() {
      return "call " + refusing + ", a " + refused;
    }
  }
}
