package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.Ensemble;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.RootFunctional;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;

/** Requests that cannot fit a heap of 64 MB are refused before any work, on both backends. */
class SizeLimitTest {
  static final class Program {
    private static final int LARGE = 20_000;
    private static final int HUGE = Integer.MAX_VALUE;
    private static long calls;

    public static void main(String[] args) {
      Backend backend = Sundials.backend();
      requests(backend)
          .forEach(
              (name, request) -> {
                calls = 0;
                Throwable refusal = catchThrowable(request::run);
                if (!(refusal instanceof IllegalArgumentException)
                    || refusal.getCause() != null
                    || !refusal
                        .getMessage()
                        .matches(".*( MB of memory|adjointFunction|transposedProduct).*")
                    || calls > 0) {
                  System.out.println(name + ", after " + calls + " calls: " + refusal);
                }
              });
      // The same sizes are no trouble for a solver that fits.
      double[] state =
          backend
              .solve(ode(LARGE).structure(Structure.band(0, 0)).build(), Odes.DEFAULTS, 1)
              .state(0);
      assertThat(state[LARGE - 1]).isCloseTo(1 / Math.E, within(1e-5));
      System.out.print("done");
    }

    private static Map<String, Runnable> requests(Backend backend) {
      Map<String, Runnable> requests = new TreeMap<>();
      Objective terminal = Objective.terminal(1, (t, y, p) -> y[0]);
      double[] times = IntStream.range(0, 1000).asDoubleStream().toArray();
      Structure diagonal = Structure.band(0, 0);
      Map<String, IntFunction<InitialValueProblem.Builder<?>>> kinds =
          Map.of("ODE", Program::ode, "DAE", Program::dae);
      kinds.forEach(
          (kind, problem) -> {
            Supplier<InitialValueProblem> banded =
                () -> problem.apply(LARGE).structure(diagonal).build();
            Map<String, Runnable> ofKind =
                Map.of(
                    "state",
                        () ->
                            backend.solve(
                                problem.apply(1_000_000).structure(diagonal).build(),
                                Odes.DEFAULTS,
                                1),
                    "computed state",
                        () -> problem.apply(1).initialState(HUGE, (p, y) -> calls++).build(),
                    "quadratures",
                        () ->
                            backend.solve(
                                problem.apply(1).quadratures(HUGE, (t, y, p, q) -> calls++).build(),
                                Odes.DEFAULTS,
                                1),
                    "sensitivities",
                        () ->
                            backend.solve(
                                banded.get(),
                                Odes.tight()
                                    .sensitivities(Sensitivities.allInitialValues())
                                    .build(),
                                1),
                    "outputs", () -> backend.solve(banded.get(), Odes.DEFAULTS, times),
                    "observations",
                        () ->
                            backend.gradient(
                                banded.get(),
                                Odes.DEFAULTS,
                                Objective.sum(times, (k, y, p) -> y[0])),
                    "gradient",
                        () ->
                            backend.gradient(
                                problem.apply(LARGE).build(),
                                Odes.tight().linearSolver(LinearSolver.diagonal()).build(),
                                terminal),
                    "list of members",
                        () ->
                            Ensemble.of(backend, banded.get(), Odes.DEFAULTS, 1)
                                .overParameters(1000, k -> new double[] {1})
                                .toList());
            ofKind.forEach((name, request) -> requests.put(kind + " " + name, request));
            solvers(KrylovSolver::withLeftPreconditioner)
                .forEach(
                    (name, solver) ->
                        requests.put(
                            kind + " " + name,
                            () ->
                                backend.solve(
                                    problem
                                        .apply(LARGE)
                                        .structure(Structure.band(HUGE, HUGE))
                                        .build(),
                                    Odes.tight().linearSolver(solver).build(),
                                    1)));
          });
      solvers(KrylovSolver::withRightPreconditioner)
          .forEach(
              (name, solver) ->
                  requests.put(
                      "root " + name,
                      () ->
                          backend.solve(
                              system(LARGE).structure(Structure.band(HUGE, HUGE)).build(),
                              NonlinearOptions.builder().linearSolver(solver).build())));
      requests.put(
          "root state",
          () ->
              backend.solve(
                  system(1_000_000).structure(diagonal).build(), NonlinearOptions.defaults()));
      requests.put(
          "root Anderson",
          () ->
              backend.solve(
                  system(LARGE).build(),
                  NonlinearOptions.builder()
                      .maxIterations(HUGE)
                      .strategy(NonlinearStrategy.fixedPoint().withAnderson(HUGE))
                      .build()));
      requests.put(
          "root sensitivities",
          () ->
              backend.solve(
                  system(LARGE).structure(diagonal).parameters(ones(1000)).build(),
                  NonlinearOptions.builder().sensitivities(Sensitivities.allParameters()).build()));
      requests.put(
          "root gradient",
          () ->
              backend.gradient(
                  system(LARGE).build(),
                  NonlinearOptions.defaults(),
                  RootFunctional.of((u, p) -> u[0])));
      return requests;
    }

    private static Map<String, LinearSolver> solvers(
        BiFunction<KrylovSolver, Preconditioner, LinearSolver> preconditioned) {
      return Map.of(
          "dense", LinearSolver.dense(),
          "band", LinearSolver.band(),
          "sparse", LinearSolver.sparse(),
          "basis",
              preconditioned.apply(
                  LinearSolver.gmres().withDimension(HUGE), Preconditioner.band(0, 0)),
          "preconditioner",
              preconditioned.apply(LinearSolver.gmres(), Preconditioner.band(HUGE, HUGE)));
    }

    private static OdeProblem.Builder ode(int size) {
      return OdeProblem.builder((t, y, p, ydot) -> fill(ydot, i -> -p[0] * y[i]))
          .initialState(ones(size))
          .parameters(1);
    }

    private static DaeProblem.Builder dae(int size) {
      return DaeProblem.builder((t, y, yp, p, residual) -> fill(residual, i -> yp[i] + p[0] * y[i]))
          .initialState(ones(size))
          .algebraic()
          .parameters(1);
    }

    private static NonlinearProblem.Builder system(int size) {
      return NonlinearProblem.builder((u, p, f) -> fill(f, i -> u[i] - 2 * p[0]))
          .initialGuess(ones(size))
          .parameters(1);
    }

    private static void fill(double[] out, IntToDoubleFunction component) {
      calls++;
      Arrays.setAll(out, component);
    }

    private static double[] ones(int size) {
      double[] ones = new double[size];
      Arrays.fill(ones, 1);
      return ones;
    }

    private Program() {}
  }

  @OnEachBackend
  void whatCannotFitIsRefusedAtOnce(Backend backend) throws Exception {
    assertThat(
            ChildJvm.run(
                Program.class,
                path -> path,
                List.of("-Xmx64m", "-Dsundials.backend=" + backend.name())))
        .isEqualTo(new ChildJvm(0, "done"));
  }
}
