package org.sundials4j.mpi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sundials4j.mpi.Strip.assertAgree;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.Backend;
import org.sundials4j.DaeFunction;
import org.sundials4j.DaeProblem;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.Preconditioner;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Sensitivities;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Bratu;
import org.sundials4j.catalogue.Daes;
import org.sundials4j.mpi.Strip.Split;

/** A DAE and a nonlinear system on a square, with the band-block-diagonal preconditioner. */
final class GridCases {
  private static final int SIDE = 9;
  private static final double END = 0.1;
  private static final DaeProblem HEAT = Daes.heat(SIDE);
  private static final IntegratorOptions DIRECT =
      IntegratorOptions.builder().tolerances(1e-8, 1e-10).build();

  /** Closed form: the initial heat is an eigenvector, which decays at the rate (p0 + p1) μ. */
  private static final double MU = Math.pow(2 * (SIDE - 1) * Math.sin(Math.PI / (2 * SIDE - 2)), 2);

  private static final double[] FINAL_HEAT = times(Math.exp(-1.5 * MU * END), HEAT.initialState());

  private final MpiSpace world = MpiSpace.world();

  @OnRanks
  void heatAndItsSensitivities(Backend backend, Split split) {
    Strip strip = new Strip(SIDE, SIDE, split);
    IntegratorOptions options = krylov(strip).sensitivities(Sensitivities.allParameters()).build();
    Trajectory run = strip.gathered(Trajectory.class, backend.solve(heat(strip), options, END));
    assertAgree("u", run.state(0), FINAL_HEAT, 1e-6);
    assertAgree("serial u", run.state(0), backend.solve(HEAT, DIRECT, END).state(0), 1e-6);
    for (int j = 0; j < 2; j++) {
      assertAgree("du/dp", run.sensitivity(0, j), times(-MU * END, FINAL_HEAT), 1e-6);
    }
  }

  @OnRanks
  void heatGradient(Backend backend, Split split) {
    Strip strip = new Strip(SIDE, SIDE, split);
    Objective.Derivative ones = (t, u, p, byState, byParameters) -> Arrays.fill(byState, 1);
    Gradient g =
        backend.gradient(
            heat(strip),
            krylov(strip).build(),
            Objective.terminal(END, (t, u, p) -> strip.sum(u), ones));
    double[] byStart = world.gather(g.byInitialState());
    double total = DoubleStream.of(FINAL_HEAT).sum();
    assertThat(g.value()).isCloseTo(total, withinPercentage(1e-4));
    assertAgree("dg/dp", g.byParameters(), times(-MU * END * total, new double[] {1, 1}), 1e-6);
    if (world.rank() == 0) {
      Objective sum = Objective.terminal(END, (t, u, p) -> DoubleStream.of(u).sum(), ones);
      assertAgree("dg/du(0)", byStart, backend.gradient(HEAT, DIRECT, sum).byInitialState(), 1e-6);
    }
  }

  @OnRanks
  void bratuWithSensitivitiesAndGradient(Backend backend, Split split) {
    int side = 15;
    Strip strip = new Strip(side, side, split);
    NonlinearProblem serial = Bratu.problem(side);
    NonlinearFunction f = serial.function();
    NonlinearProblem problem =
        NonlinearProblem.builder(
                (u, p, out) -> strip.keep(out, all -> f.evaluate(strip.withHalo(u), p, all)))
            .transposedProduct(
                (u, p, v, out) -> {
                  strip.keep(out, all -> f.evaluate(strip.withHalo(v), new double[2], all));
                  Arrays.setAll(out, i -> out[i] - p[0] * p[1] * Math.exp(p[1] * u[i]) * v[i]);
                })
            .initialGuess(strip.part(serial.initialGuess()))
            .parameters(serial.parameters())
            .vectorSpace(world)
            .build();
    Preconditioner blocks =
        Preconditioner.band(side, side)
            .withLocalFunction(
                (u, p, out) -> strip.keep(out, all -> f.evaluate(strip.alone(u), p, all)));
    NonlinearOptions direct =
        NonlinearOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    NonlinearOptions krylov =
        direct.toBuilder()
            .linearSolver(LinearSolver.gmres().withDimension(30).withRightPreconditioner(blocks))
            .build();
    RootFunctional.Derivative ones = (u, p, byState, byParameters) -> Arrays.fill(byState, 1);

    RootGradient g =
        backend.gradient(problem, krylov, RootFunctional.of((u, p) -> strip.sum(u), ones));

    NonlinearSolution root = strip.gathered(NonlinearSolution.class, g.root());
    double[] u = root.state();
    // Computed: the peak of the continuous problem is 0.797109, and the grid's error is O(h²).
    assertThat(u[u.length / 2]).isCloseTo(0.797109, within(1e-3));
    // Closed form: μ u depends on λ μ alone, so at μ = 1, du/dμ = λ du/dλ − u.
    double[] byMu = times(6, root.sensitivity(0));
    Arrays.setAll(byMu, i -> byMu[i] - u[i]);
    assertAgree("du/dμ", root.sensitivity(1), byMu, 1e-7);
    RootGradient alone =
        backend.gradient(
            serial, direct, RootFunctional.of((v, p) -> DoubleStream.of(v).sum(), ones));
    assertAgree("u", u, alone.root().state(), 1e-9);
    assertAgree("du/dλ", root.sensitivity(0), alone.root().sensitivity(0), 1e-7);
    assertAgree("dg/dp", g.byParameters(), alone.byParameters(), 1e-7);
    assertThat(g.value()).isCloseTo(alone.value(), withinPercentage(1e-7));
  }

  private DaeProblem heat(Strip strip) {
    DaeFunction f = HEAT.function();
    int[] edge = strip.part(HEAT.algebraic());
    double[] zero = new double[HEAT.size()];
    return DaeProblem.builder(
            (t, u, up, p, out) ->
                strip.keep(out, all -> f.evaluate(t, strip.withHalo(u), strip.alone(up), p, all)))
        .adjointFunction(
            (t, u, up, p, lambda, byState, byDerivative, byParameters) -> {
              // The equations of the edge, u = 0, hold neither u' nor p.
              System.arraycopy(lambda, 0, byDerivative, 0, lambda.length);
              IntStream.of(edge).forEach(i -> byDerivative[i] = 0);
              double[] inner = strip.withHalo(byDerivative);
              strip.keep(byState, all -> transposedDiffusion(inner, p, all));
              IntStream.of(edge).forEach(i -> byState[i] += lambda[i]);
              double[] us = strip.withHalo(u);
              byParameters[0] =
                  strip.dot(byDerivative, all -> f.evaluate(t, us, zero, new double[] {1, 0}, all));
              byParameters[1] =
                  strip.dot(byDerivative, all -> f.evaluate(t, us, zero, new double[] {0, 1}, all));
            })
        .initialState(strip.part(HEAT.initialState()))
        .parameters(HEAT.parameters())
        .algebraic(edge)
        .vectorSpace(world)
        .build();
  }

  private static void transposedDiffusion(double[] lambda, double[] p, double[] out) {
    int[] strides = {1, SIDE};
    for (int k = SIDE; k < lambda.length - SIDE; k++) {
      for (int j = 0; j < 2; j++) {
        double flow = (SIDE - 1) * (SIDE - 1) * p[j] * lambda[k];
        out[k - strides[j]] -= flow;
        out[k] += 2 * flow;
        out[k + strides[j]] -= flow;
      }
    }
  }

  private static IntegratorOptions.Builder krylov(Strip strip) {
    DaeFunction f = HEAT.function();
    Preconditioner blocks =
        Preconditioner.band(SIDE, SIDE)
            .withLocalFunction(
                (t, u, up, p, out) ->
                    strip.keep(out, all -> f.evaluate(t, strip.alone(u), strip.alone(up), p, all)));
    return DIRECT.toBuilder()
        .linearSolver(LinearSolver.gmres().withDimension(15).withLeftPreconditioner(blocks));
  }

  private static double[] times(double factor, double[] vector) {
    return DoubleStream.of(vector).map(value -> factor * value).toArray();
  }
}
