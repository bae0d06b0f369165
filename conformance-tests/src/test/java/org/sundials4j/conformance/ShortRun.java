package org.sundials4j.conformance;

import static org.sundials4j.conformance.ProbedProblems.A;
import static org.sundials4j.conformance.ProbedProblems.K;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import org.sundials4j.Backend;
import org.sundials4j.BandPreconditioner;
import org.sundials4j.Checkpoints;
import org.sundials4j.Derivatives;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.Objective;
import org.sundials4j.Preconditioner;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.SystemSolver;
import org.sundials4j.Trajectory;

/** A short solve of {@link ProbedProblems}, and the closed form of what it returns. */
@SuppressWarnings("ArrayRecordComponent") // Never changed or compared.
record ShortRun(
    String name, BiFunction<Backend, ProbedProblems, double[]> solve, double... expected) {
  private static final double END = 0.5;

  /** y₀ at the end, and its derivatives by k and a, without the event that doubles them. */
  private static final double Y = A * Math.exp(-K * END);

  private static final double[] DECAYED = {Y, -END * Y, Y / A};
  private static final double[] DOUBLED = DoubleStream.of(DECAYED).map(x -> 2 * x).toArray();

  /** The integral of y₀, and its derivatives. */
  private static final double Q = (A - Y) / K;

  private static final double[] INTEGRATED = {Q, (END * Y - Q) / K, Q / A};

  /** u₀ and its derivatives. */
  private static final double[] ROOT = {Math.sqrt(A), 0, 0.5 / Math.sqrt(A)};

  /** Between them, these call every kind of callback on every path that calls it. */
  static List<ShortRun> all() {
    List<ShortRun> runs = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      runs.addAll(kind.runs());
    }
    runs.addAll(rootRuns());
    for (Sensitivities.Corrector corrector : Sensitivities.Corrector.values()) {
      IntegratorOptions options =
          options().sensitivities(Sensitivities.allParameters().withCorrector(corrector)).build();
      runs.add(
          new ShortRun("ODE " + corrector, (b, of) -> last(b, of.ode().build(), options), DECAYED));
    }
    runs.add(
        new ShortRun(
            "ODE by Adams",
            (b, of) -> last(b, of.ode().build(), options().method(Method.adams()).build()),
            DECAYED));
    return runs;
  }

  /** The two kinds of initial value problem. */
  private enum Kind {
    ODE,
    DAE;

    List<ShortRun> runs() {
      return List.of(
          run(
              "with differences and an event",
              (b, of) ->
                  last(
                      b,
                      plain(of).quadratures(1, of::integrand).event(of.doubling()).build(),
                      options().stepListener(of::listen).build()),
              DOUBLED),
          run(
              "with derivatives, by sparse LU",
              (b, of) ->
                  last(
                      b,
                      derived(of)
                          .structure(Structure.sparse(new int[][] {{0}, {0, 1}}))
                          .quadratures(1, of::integrand, of::integrandDerivative)
                          .build(),
                      options().build()),
              DECAYED),
          run(
              "by a custom solver",
              (b, of) ->
                  last(
                      b,
                      plain(of).build(),
                      options().linearSolver(LinearSolver.custom(exact("solver", of))).build()),
              DECAYED),
          run("by Krylov", (b, of) -> last(b, derived(of).build(), krylov(of)), DECAYED),
          run(
              "by Krylov with a local function",
              (b, of) -> last(b, plain(of).build(), krylov(banded(of))),
              DECAYED),
          run(
              "gradient with differences and an event",
              (b, of) ->
                  of(
                      b.gradient(
                          plain(of).event(of.doubling()).build(),
                          options().checkpoints(Checkpoints.every(5)).build(),
                          Objective.terminal(END, (t, y, p) -> of.first("objective", y, p)))),
              DOUBLED),
          run(
              "gradient with derivatives",
              (b, of) -> of(b.gradient(derived(of).build(), options().build(), integral(of))),
              INTEGRATED),
          run(
              "gradient by Krylov",
              (b, of) -> of(b.gradient(withAdjoint(of), krylov(of), integral(of))),
              INTEGRATED));
    }

    private ShortRun run(
        String name, BiFunction<Backend, ProbedProblems, double[]> solve, double[] expected) {
      return new ShortRun(this + " " + name, solve, expected);
    }

    private InitialValueProblem.Builder<?> plain(ProbedProblems of) {
      return this == ODE ? of.ode() : of.dae();
    }

    private InitialValueProblem.Builder<?> derived(ProbedProblems of) {
      return this == ODE ? of.odeWithDerivatives() : of.daeWithDerivatives();
    }

    private InitialValueProblem withAdjoint(ProbedProblems of) {
      return this == ODE
          ? of.ode().adjointFunction(of::odeAdjoint).build()
          : of.dae().adjointFunction(of.daeAdjoint()).build();
    }

    private SystemSolver.Factory exact(String name, ProbedProblems of) {
      return of.triangular(
          name,
          m ->
              this == ODE
                  ? new double[] {1 + m.gamma() * K, -m.gamma(), 1}
                  : new double[] {m.alpha() + K, -2, 1});
    }

    private Preconditioner banded(ProbedProblems of) {
      BandPreconditioner band =
          Preconditioner.band(1, 0).withCommunication(m -> of.report("communication", m));
      return this == ODE
          ? band.withLocalFunction(of.odeFunction("local function"))
          : band.withLocalFunction(of.daeFunction("local function"));
    }

    private IntegratorOptions krylov(ProbedProblems of) {
      return krylov(Preconditioner.custom(exact("preconditioner", of)));
    }

    private static IntegratorOptions krylov(Preconditioner left) {
      return options().linearSolver(LinearSolver.gmres().withLeftPreconditioner(left)).build();
    }
  }

  private static List<ShortRun> rootRuns() {
    NonlinearOptions defaults =
        NonlinearOptions.builder().derivatives(Derivatives.DIFFERENCES).build();
    return List.of(
        root("with differences", of -> of.system().build(), (of, o) -> o),
        root("with derivatives", of -> of.systemWithDerivatives().build(), (of, o) -> o),
        root(
            "by full steps",
            of -> of.system().build(),
            (of, o) -> o.strategy(NonlinearStrategy.fullSteps())),
        root(
            "by Picard's iteration",
            of -> of.system().build(),
            (of, o) -> o.strategy(NonlinearStrategy.picard(of.systemJacobian()))),
        root(
            "as a fixed point",
            of -> of.system().build(),
            (of, o) -> o.strategy(NonlinearStrategy.fixedPoint().withAnderson(1))),
        root(
            "by Krylov with a local function",
            of -> of.system().build(),
            (of, o) ->
                o.linearSolver(
                    LinearSolver.gmres()
                        .withRightPreconditioner(
                            Preconditioner.band(1, 0)
                                .withLocalFunction(of.systemFunction("local function"))))),
        new ShortRun(
            "gradient at a root",
            (b, of) ->
                of(
                    b.gradient(
                        of.system().build(),
                        defaults,
                        RootFunctional.of((u, p) -> of.first("g", u, p)))),
            ROOT),
        new ShortRun(
            "gradient at a root by Krylov",
            (b, of) ->
                of(
                    b.gradient(
                        of.systemWithDerivatives().build(),
                        rootKrylov(of),
                        RootFunctional.of(
                            (u, p) -> of.first("g", u, p),
                            (u, p, byU, byP) -> of.firstDerivative("derivative of g", u, p, byU)))),
            ROOT),
        new ShortRun(
            "steady state",
            (b, of) -> b.steadyState(of.relaxation().build(), defaults).state(),
            A / K),
        new ShortRun(
            "steady state by integration",
            (b, of) ->
                b.steadyState(
                        of.relaxation().event(of.doubling()).build(), defaults, loose().build())
                    .state(),
            A / K));
  }

  private static ShortRun root(
      String name,
      Function<ProbedProblems, NonlinearProblem> problem,
      BiFunction<ProbedProblems, NonlinearOptions.Builder, NonlinearOptions.Builder> options) {
    return new ShortRun(
        "root " + name,
        (backend, of) -> {
          NonlinearOptions.Builder sensitive =
              NonlinearOptions.builder()
                  .derivatives(Derivatives.DIFFERENCES)
                  .sensitivities(Sensitivities.allParameters());
          NonlinearSolution root =
              backend.solve(problem.apply(of), options.apply(of, sensitive).build());
          return new double[] {root.state()[0], root.sensitivity(0)[0], root.sensitivity(1)[0]};
        },
        ROOT);
  }

  private static NonlinearOptions rootKrylov(ProbedProblems of) {
    Preconditioner exact =
        Preconditioner.custom(
            of.triangular("preconditioner", m -> new double[] {2 * m.state()[0] / 3, -K, 1}));
    return NonlinearOptions.builder()
        .derivatives(Derivatives.DIFFERENCES)
        .linearSolver(LinearSolver.gmres().withRightPreconditioner(exact))
        .build();
  }

  /** Differences call the probes, and give the same bits whether or not those can be read. */
  private static IntegratorOptions.Builder loose() {
    return IntegratorOptions.builder().derivatives(Derivatives.DIFFERENCES).tolerances(1e-4, 1e-4);
  }

  private static IntegratorOptions.Builder options() {
    return loose().sensitivities(Sensitivities.allParameters());
  }

  private static Objective integral(ProbedProblems of) {
    return Objective.integral(
        END,
        (t, y, p) -> of.first("objective", y, p),
        (t, y, p, byY, byP) -> of.firstDerivative("derivative of the objective", y, p, byY));
  }

  private static double[] last(
      Backend backend, InitialValueProblem problem, IntegratorOptions options) {
    Trajectory run = backend.solve(problem, options, END);
    return new double[] {run.state(0)[0], run.sensitivity(0, 0)[0], run.sensitivity(0, 1)[0]};
  }

  private static double[] of(Gradient gradient) {
    return new double[] {gradient.value(), gradient.byParameters()[0], gradient.byParameters()[1]};
  }

  private static double[] of(RootGradient gradient) {
    return new double[] {gradient.value(), gradient.byParameters()[0], gradient.byParameters()[1]};
  }

  @Override
  public String toString() {
    return name;
  }
}
