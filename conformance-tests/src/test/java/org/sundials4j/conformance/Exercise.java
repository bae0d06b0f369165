package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.DaeProblem;
import org.sundials4j.Derivatives;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.RootFunctional;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Trajectory;

/**
 * One way to use a backend, on a chain of three or more unknowns with a parameter k.
 *
 * <p>The ODE is the decay chain y₀' = −k y₀, yᵢ' = k (yᵢ₋₁ − yᵢ) from (1, 0, …), for which y₁(1) =
 * k exp(−k). In the DAE the last unknown just equals its neighbour. The nonlinear system is u₀² =
 * k, uᵢ² = uᵢ₋₁, for which u₁ is the fourth root of k.
 */
record Exercise(Kind kind, LinearSolver solver, Result result, int size) {
  enum Kind {
    ODE,
    DAE,
    NONLINEAR
  }

  /** The second unknown, or its derivative by k in one of two ways. */
  enum Result {
    STATE,
    SENSITIVITY,
    GRADIENT
  }

  static final Exercise FOR_LAPACK =
      new Exercise(Kind.NONLINEAR, LinearSolver.dense(), Result.STATE, 600);

  private static final Objective AT_THE_END =
      Objective.terminal(1, (t, y, p) -> y[1], (t, y, p, byState, byParameters) -> byState[1] = 1);
  private static final RootFunctional AT_THE_ROOT =
      RootFunctional.of((u, p) -> u[1], (u, p, byState, byParameters) -> byState[1] = 1);

  static List<Exercise> all(int size) {
    List<Exercise> all = new ArrayList<>();
    for (Result result : Result.values()) {
      for (Kind kind : Kind.values()) {
        KrylovSolver gmres = LinearSolver.gmres().withDimension(size);
        for (LinearSolver solver :
            List.of(
                LinearSolver.dense(),
                LinearSolver.band(),
                LinearSolver.sparse(),
                kind == Kind.DAE
                    ? gmres.withLeftPreconditioner(Preconditioner.band(1, 0))
                    : gmres)) {
          all.add(new Exercise(kind, solver, result, size));
        }
      }
    }
    return all;
  }

  /** Solves, and runs {@code visitor} in each call of the problem's function. */
  double solve(Backend backend, double k, Runnable visitor) {
    if (kind == Kind.NONLINEAR) {
      return seekRoot(backend, system(k, visitor), rootOptions().build());
    }
    return integrate(backend, problem(k, visitor), options().build());
  }

  void check(double k, double answer) {
    double state = kind == Kind.NONLINEAR ? Math.pow(k, 0.25) : k * Math.exp(-k);
    double slope = kind == Kind.NONLINEAR ? state / (4 * k) : (1 - k) * Math.exp(-k);
    assertThat(answer)
        .as("%s for k = %s", this, k)
        .isCloseTo(result == Result.STATE ? state : slope, withinPercentage(0.1));
  }

  double integrate(Backend backend, InitialValueProblem problem, IntegratorOptions options) {
    if (result == Result.GRADIENT) {
      return backend.gradient(problem, options, AT_THE_END).byParameters()[0];
    }
    Trajectory run = backend.solve(problem, options, 1);
    return (result == Result.STATE ? run.state(0) : run.sensitivity(0, 0))[1];
  }

  double seekRoot(Backend backend, NonlinearProblem system, NonlinearOptions options) {
    if (result == Result.GRADIENT) {
      return backend.gradient(system, options, AT_THE_ROOT).byParameters()[0];
    }
    NonlinearSolution root = backend.solve(system, options);
    return (result == Result.STATE ? root.state() : root.sensitivity(0))[1];
  }

  IntegratorOptions.Builder options() {
    return IntegratorOptions.builder()
        .derivatives(Derivatives.DIFFERENCES) // The same bits with any visitor.
        .tolerances(1e-6, 1e-6)
        .linearSolver(solver)
        .sensitivities(sensitivities())
        .checkpoints(Checkpoints.every(10));
  }

  NonlinearOptions.Builder rootOptions() {
    return NonlinearOptions.builder()
        .derivatives(Derivatives.DIFFERENCES)
        .linearSolver(solver)
        .sensitivities(sensitivities());
  }

  private Sensitivities sensitivities() {
    return result == Result.SENSITIVITY ? Sensitivities.allParameters() : Sensitivities.none();
  }

  InitialValueProblem problem(double k, Runnable visitor) {
    double[] start = new double[size];
    start[0] = 1;
    if (kind == Kind.ODE) {
      return OdeProblem.builder(
              (t, y, p, ydot) -> {
                visitor.run();
                Arrays.setAll(ydot, i -> rate(y, p[0], i));
              })
          .initialState(start)
          .parameters(k)
          .structure(structure())
          .build();
    }
    int last = size - 1;
    return DaeProblem.builder(
            (t, y, yp, p, residual) -> {
              visitor.run();
              Arrays.setAll(residual, i -> i < last ? yp[i] - rate(y, p[0], i) : y[i] - y[i - 1]);
            })
        .initialState(start)
        .initialDerivative(new double[size])
        .algebraic(last)
        .parameters(k)
        .structure(structure())
        .build();
  }

  private static double rate(double[] y, double k, int i) {
    return k * ((i > 0 ? y[i - 1] : 0) - y[i]);
  }

  NonlinearProblem system(double k, Runnable visitor) {
    double[] guess = new double[size];
    Arrays.fill(guess, 5);
    return NonlinearProblem.builder(
            (u, p, f) -> {
              visitor.run();
              Arrays.setAll(f, i -> u[i] * u[i] - (i > 0 ? u[i - 1] : p[0]));
            })
        .initialGuess(guess)
        .parameters(k)
        .structure(structure())
        .build();
  }

  private Structure structure() {
    return switch (solver.kind()) {
      case DENSE -> Structure.dense();
      case SPARSE ->
          Structure.sparse(
              IntStream.range(0, size)
                  .mapToObj(i -> i > 0 ? new int[] {i - 1, i} : new int[] {0})
                  .toArray(int[][]::new));
      default -> Structure.band(1, 0);
    };
  }
}
