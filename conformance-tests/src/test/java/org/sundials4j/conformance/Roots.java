package org.sundials4j.conformance;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.sundials4j.Derivatives;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.SystemSolver;

/** What the tests of nonlinear systems share. */
final class Roots {
  static final NonlinearOptions DEFAULTS = NonlinearOptions.defaults();
  static final NonlinearOptions SENSITIVE =
      NonlinearOptions.builder().sensitivities(Sensitivities.allParameters()).build();

  private Roots() {}

  /** Returns options for all sensitivities: derived where that is possible, and differenced. */
  static List<NonlinearOptions> bothDerivatives() {
    return List.of(SENSITIVE, SENSITIVE.toBuilder().derivatives(Derivatives.DIFFERENCES).build());
  }

  static NonlinearProblem scalar(DoubleUnaryOperator f, double guess) {
    return NonlinearProblem.builder((u, p, out) -> out[0] = f.applyAsDouble(u[0]))
        .initialGuess(guess)
        .build();
  }

  static NonlinearOptions by(NonlinearStrategy strategy) {
    return NonlinearOptions.builder().strategy(strategy).build();
  }

  /**
   * Returns a system with an unsymmetric band Jacobian, made to have the root u_i = a + b i² / n²,
   * where p = (a, b).
   */
  static NonlinearProblem chain(int n) {
    return NonlinearProblem.builder(
            (u, p, f) -> {
              double[] root = chainRoot(n, p[0], p[1]);
              Arrays.setAll(f, i -> link(u, i) - link(root, i));
            })
        .initialGuess(new double[n])
        .parameters(0.5, 0.25)
        .structure(Structure.band(2, 1))
        .build();
  }

  static double[] chainRoot(int n, double a, double b) {
    return IntStream.range(0, n).mapToDouble(i -> a + b * i * i / (n * n)).toArray();
  }

  private static double link(double[] u, int i) {
    return 6 * u[i]
        + Math.pow(u[i], 3)
        - (i > 1 ? u[i - 2] : 0)
        + (i + 1 < u.length ? u[i + 1] / 2 : 0);
  }

  /** Returns the linear part of {@link #chain}, or its transpose, solved by Jacobi's sweeps. */
  static SystemSolver chainSolver() {
    return (matrix, vector) -> {
      double[] b = vector.clone();
      int way = matrix.isTransposed() ? -1 : 1;
      for (int sweep = 0; sweep < 40; sweep++) {
        double[] x = vector.clone();
        IntToDoubleFunction at = i -> i >= 0 && i < x.length ? x[i] : 0;
        Arrays.setAll(
            vector,
            i ->
                (b[i] + at.applyAsDouble(i - 2 * way) - at.applyAsDouble(i + way) / 2)
                    / (6 + 3 * Math.pow(matrix.state()[i], 2)));
      }
    };
  }

  static List<LinearSolver> linearSolvers() {
    return List.of(
        LinearSolver.dense(),
        LinearSolver.band(),
        LinearSolver.sparse(),
        LinearSolver.diagonal(),
        LinearSolver.custom(Roots::chainSolver),
        LinearSolver.gmres(),
        LinearSolver.gmres().withGramSchmidt(KrylovSolver.GramSchmidt.CLASSICAL).withRestarts(2),
        LinearSolver.gmres().withRightPreconditioner(Preconditioner.band(0, 1)),
        LinearSolver.flexibleGmres()
            .withRightPreconditioner(Preconditioner.custom(Roots::chainSolver)),
        LinearSolver.biCgStab(),
        LinearSolver.biCgStab().withRightPreconditioner(Preconditioner.band(2, 1)),
        LinearSolver.tfqmr());
  }
}
