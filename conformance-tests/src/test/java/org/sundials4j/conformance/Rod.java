package org.sundials4j.conformance;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.sundials4j.DaeProblem;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;

/**
 * u_t = p₀ u_xx − p₁ u on a grid of (0, 1) with zero ends, spread unevenly over three ranks of
 * which one holds nothing. It starts as sin πx, a mode of the grid, so u = exp(−rate t) sin πx
 * exactly.
 */
final class Rod {
  static final int POINTS = 12;
  static final int RANKS = 3;
  static final double[] P = {0.3, 0.5};

  private static final double STIFFNESS = (POINTS + 1.0) * (POINTS + 1.0);

  /** The eigenvalue of −u_xx on the grid. */
  static final double MODE = 4 * STIFFNESS * Math.pow(Math.sin(Math.PI / (2 * POINTS + 2)), 2);

  static final double RATE = P[0] * MODE + P[1];

  private static final int[] FIRSTS = {0, 8, 8, POINTS};

  final ThreadRank space;
  final int first;
  final int size;

  /** The whole vector, as last fetched. */
  private double[] whole = {};

  Rod(ThreadRank space) {
    this.space = space;
    first = FIRSTS[space.rank()];
    size = FIRSTS[space.rank() + 1] - first;
  }

  static <T> List<T> onEach(Function<Rod, T> work) {
    return ThreadRank.onEach(RANKS, space -> work.apply(new Rod(space)));
  }

  /** Returns this rank's part of a multiple of sin πx. */
  double[] mode(double amplitude) {
    return IntStream.range(first, first + size)
        .mapToDouble(i -> amplitude * Math.sin(Math.PI * (i + 1) / (POINTS + 1)))
        .toArray();
  }

  /** Returns the amplitude of sin πx in u, the same on every rank. */
  double amplitude(double[] u) {
    double[] weights = mode(2.0 / (POINTS + 1));
    return space.sum(IntStream.range(0, size).mapToDouble(i -> weights[i] * u[i]).sum());
  }

  void fetch(double[] u) {
    whole = space.gather(u);
  }

  /** Returns u_xx, with the neighbours' values as last fetched. */
  private double curvature(double[] u, int i) {
    return STIFFNESS * (at(u, i - 1) - 2 * u[i] + at(u, i + 1));
  }

  private double at(double[] u, int i) {
    return i >= 0 && i < size ? u[i] : first + i < 0 || first + i == POINTS ? 0 : whole[first + i];
  }

  void localRate(double[] u, double[] p, double[] out) {
    Arrays.setAll(out, i -> p[0] * curvature(u, i) - p[1] * u[i]);
  }

  void rate(double[] u, double[] p, double[] out) {
    fetch(u);
    localRate(u, p, out);
  }

  /** Writes the transposed products of the rate, times a sign. Its matrix is symmetric. */
  void transposed(
      double sign,
      double[] u,
      double[] p,
      double[] lambda,
      double[] byState,
      double[] byParameters) {
    rate(lambda, new double[] {sign * p[0], sign * p[1]}, byState);
    fetch(u);
    for (int i = 0; i < size; i++) {
      byParameters[0] += sign * lambda[i] * curvature(u, i);
      byParameters[1] -= sign * lambda[i] * u[i];
    }
  }

  OdeProblem.Builder ode() {
    return OdeProblem.builder((t, u, p, out) -> rate(u, p, out))
        .adjointFunction((t, u, p, lambda, byU, byP) -> transposed(1, u, p, lambda, byU, byP))
        .initialState(mode(1))
        .parameters(P)
        .vectorSpace(space);
  }

  DaeProblem.Builder dae() {
    return DaeProblem.builder(
            (t, u, up, p, out) -> {
              fetch(u);
              localResidual(u, up, p, out);
            })
        .adjointFunction(
            (t, u, up, p, lambda, byU, byUp, byP) -> {
              transposed(-1, u, p, lambda, byU, byP);
              System.arraycopy(lambda, 0, byUp, 0, size);
            })
        .initialState(mode(1))
        .algebraic()
        .parameters(P)
        .vectorSpace(space);
  }

  void localResidual(double[] u, double[] up, double[] p, double[] out) {
    localRate(u, p, out);
    Arrays.setAll(out, i -> up[i] - out[i]);
  }

  InitialValueProblem.Builder<?> problem(String kind) {
    return kind.equals("ODE") ? ode() : dae();
  }

  static IntegratorOptions.Builder options(Preconditioner preconditioner) {
    return IntegratorOptions.builder()
        .tolerances(1e-7, 1e-10)
        .linearSolver(
            LinearSolver.gmres().withDimension(10).withLeftPreconditioner(preconditioner));
  }

  static IntegratorOptions.Builder options() {
    return options(Preconditioner.band(1, 1));
  }
}
