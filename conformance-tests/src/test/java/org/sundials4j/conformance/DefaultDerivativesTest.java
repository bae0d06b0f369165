package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.DerivativeSource.DERIVED;
import static org.sundials4j.DerivativeSource.DIFFERENCES;
import static org.sundials4j.DerivativeSource.NONE;
import static org.sundials4j.DerivativeSource.SUPPLIED;

import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.data.Offset;
import org.sundials4j.Backend;
import org.sundials4j.Counter;
import org.sundials4j.DaeProblem;
import org.sundials4j.Derivatives;
import org.sundials4j.Differences;
import org.sundials4j.Gradient;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.ReusableSolver;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Sensitivities;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.autodiff.AutoDiff;

/** Which derivatives are derived unasked. With y' = −p y and y(0) = 1, dy(1)/dp = −e^(−p). */
class DefaultDerivativesTest {
  static final Offset<Double> CLOSE = within(1e-6);
  static final IntegratorOptions TIGHT =
      IntegratorOptions.builder().tolerances(1e-9, 1e-12).derivatives(Derivatives.AUTO).build();
  static final IntegratorOptions SENSITIVE =
      TIGHT.toBuilder().sensitivities(Sensitivities.allParameters()).build();
  static final Objective END = Objective.terminal(1, (t, y, p) -> y[0]);
  private static final NonlinearOptions AT_ROOT =
      NonlinearOptions.builder()
          .sensitivities(Sensitivities.allParameters())
          .derivatives(Derivatives.AUTO)
          .build();
  private static final OdeProblem DECAY =
      OdeProblem.builder((t, y, p, ydot) -> ydot[0] = -p[0] * y[0])
          .initialState(1)
          .parameters(1)
          .build();

  /** Returns 1, by way of a call that cannot be read. */
  static double opaqueOne() {
    return Math.ceil(Math.random() / 2 + 0.25);
  }

  @OnEachBackend
  void sensitivitiesTakeNoDifferences(Backend backend) {
    Trajectory run = backend.solve(DECAY, SENSITIVE, 1);
    assertThat(run.sensitivity(0, 0)[0]).isCloseTo(-Math.exp(-1), CLOSE);
    assertThat(run.statistics().derivativeSource()).isEqualTo(DERIVED);
    assertThat(run.statistics().count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isZero();
    assertThat(run.statistics().count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isZero();
  }

  @OnEachBackend
  void plainSolvesDoNotDerive(Backend backend) {
    Statistics work = backend.solve(DECAY, TIGHT, 1).statistics();
    assertThat(work.derivativeSource()).isEqualTo(NONE);
    assertThat(work.count(Counter.FUNCTION_CALLS_FOR_JACOBIANS)).isPositive();
  }

  @OnEachBackend
  void theOptionAndChosenDifferencesTurnItOff(Backend backend) {
    Sensitivities central = Sensitivities.allParameters().withDifferences(Differences.central());
    for (IntegratorOptions options :
        new IntegratorOptions[] {
          SENSITIVE.toBuilder().derivatives(Derivatives.DIFFERENCES).build(),
          SENSITIVE.toBuilder().sensitivities(central).build()
        }) {
      Statistics work = backend.solve(DECAY, options, 1).statistics();
      assertThat(work.derivativeSource()).isEqualTo(DIFFERENCES);
      assertThat(work.count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isPositive();
      assertThat(backend.gradient(DECAY, options, END).derivativeSource()).isEqualTo(DIFFERENCES);
    }
  }

  @OnEachBackend
  void thePropertyIsTheDefaultAndIsReadWhenSolving(Backend backend) {
    String name = "sundials.derivatives";
    IntegratorOptions unset =
        IntegratorOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    String before = System.setProperty(name, "differences");
    try {
      assertThat(backend.solve(DECAY, unset, 1).statistics().derivativeSource())
          .isEqualTo(DIFFERENCES);
      assertThat(NonlinearOptions.defaults().derivatives()).isEqualTo(Derivatives.DIFFERENCES);
      assertThat(backend.solve(DECAY, SENSITIVE, 1).statistics().derivativeSource())
          .isEqualTo(DERIVED);
      System.setProperty(name, "exact");
      assertThatIllegalArgumentException()
          .isThrownBy(() -> backend.solve(DECAY, unset, 1))
          .withMessageContainingAll(name, "exact", "auto and differences");
      System.clearProperty(name);
      assertThat(backend.solve(DECAY, unset, 1).statistics().derivativeSource()).isEqualTo(DERIVED);
    } finally {
      System.setProperty(name, before == null ? "" : before);
    }
  }

  @OnEachBackend
  void suppliedCallbacksAreUsed(Backend backend) {
    AtomicInteger jacobians = new AtomicInteger();
    OdeProblem withJacobian =
        DECAY.toBuilder()
            .jacobian((t, y, p, matrix) -> matrix.set(0, 0, -p[0] + 0 * jacobians.addAndGet(1)))
            .build();
    Statistics work = backend.solve(withJacobian, SENSITIVE, 1).statistics();
    assertThat(work.derivativeSource()).isEqualTo(DERIVED);
    assertThat(work.count(Counter.JACOBIAN_EVALUATIONS)).isPositive().isEqualTo(jacobians.get());

    // Twice the true forcing, which shows in the result.
    OdeProblem doubled =
        DECAY.toBuilder()
            .sensitivityFunction((t, y, p, dy, dp, df) -> df[0] = -p[0] * dy[0] - 2 * dp[0] * y[0])
            .build();
    Trajectory run = backend.solve(doubled, SENSITIVE, 1);
    assertThat(run.statistics().derivativeSource()).isEqualTo(SUPPLIED);
    assertThat(run.sensitivity(0, 0)[0]).isCloseTo(-2 * Math.exp(-1), CLOSE);
  }

  /** The integral of y is (1 − e^(−p)) / p, whose slope at p = 1 is 2/e − 1. */
  @OnEachBackend
  void oneRefusedPartDoesNotCostTheOthers(Backend backend) {
    OdeProblem problem =
        DECAY.toBuilder().quadratures(1, (t, y, p, q) -> q[0] = y[0] * opaqueOne()).build();
    Trajectory run = backend.solve(problem, SENSITIVE, 1);
    assertThat(run.point(0).quadratureSensitivity(0)[0]).isCloseTo(2 / Math.E - 1, CLOSE);
    assertThat(run.statistics().count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES)).isZero();
    assertThat(run.statistics().derivativeSource()).isEqualTo(DIFFERENCES);

    AtomicInteger calls = new AtomicInteger();
    Objective readable =
        Objective.terminal(
            1,
            (t, y, p) -> {
              calls.incrementAndGet();
              return y[0];
            });
    Gradient gradient =
        backend.gradient(
            DECAY, TIGHT, readable.plus(Objective.integral(1, (t, y, p) -> y[0] * opaqueOne())));
    assertThat(gradient.byParameters()[0]).isCloseTo(1 / Math.E - 1, CLOSE);
    assertThat(gradient.derivativeSource()).isEqualTo(DIFFERENCES);
    assertThat(calls).as("calls of the readable term, for its value").hasValue(1);
  }

  /** With y(0) = √p from a solver, y(1) = √p e^(−p), whose slope at p = 1 is −1 / 2e. */
  @OnEachBackend
  void anInitialStateThatCallsASolverKeepsItsDerivative(Backend backend) {
    AtomicInteger solves = new AtomicInteger();
    NonlinearProblem square =
        NonlinearProblem.builder((u, p, f) -> f[0] = u[0] * u[0] - p[0])
            .initialGuess(2)
            .parameters(1)
            .build();
    OdeProblem problem =
        DECAY.toBuilder()
            .initialState(
                1,
                (p, y) -> {
                  solves.incrementAndGet();
                  NonlinearProblem moved = square.withParameters(p);
                  y[0] = Sundials.backend().solve(moved, NonlinearOptions.defaults()).state()[0];
                },
                (p, dp, dy) -> dy[0] = dp[0] / (2 * Math.sqrt(p[0])))
            .build();
    Trajectory run = backend.solve(problem, SENSITIVE, 1);
    assertThat(run.sensitivity(0, 0)[0]).isCloseTo(-0.5 / Math.E, CLOSE);
    assertThat(run.statistics().derivativeSource()).isEqualTo(DERIVED);
    assertThat(solves).as("solves: only that of building the problem").hasValue(1);

    OdeProblem derived = AutoDiff.derive(problem);
    assertThat(derived.initialStateDerivative()).isEqualTo(problem.initialStateDerivative());
    assertThat(backend.gradient(derived, TIGHT, END).byParameters()[0])
        .isCloseTo(-0.5 / Math.E, CLOSE);
  }

  @OnEachBackend
  void solversTakeVariantsOfTheUsersOwnProblem(Backend backend) {
    OdeProblem squared = DECAY.toBuilder().initialState(1, (p, y) -> y[0] = p[0] * p[0]).build();
    try (Integrator integrator = backend.integrator(DECAY, SENSITIVE);
        ReusableSolver<Trajectory> solver = backend.reusable(DECAY, SENSITIVE, 1);
        ReusableSolver<Gradient> gradients = backend.reusable(DECAY, TIGHT, END)) {
      integrator.restart(DECAY.withParameters(2));
      integrator.advanceTo(1);
      assertThat(integrator.sensitivity(0)[0]).isCloseTo(-Math.exp(-2), CLOSE);
      assertThat(integrator.statistics().derivativeSource()).isEqualTo(DERIVED);

      // y(1) = p² e^(−p).
      Trajectory run = solver.solve(squared.withParameters(3));
      assertThat(run.sensitivity(0, 0)[0]).isCloseTo(-3 * Math.exp(-3), CLOSE);
      assertThat(run.statistics().derivativeSource()).isEqualTo(DERIVED);
      Gradient gradient = gradients.solve(squared.withParameters(3));
      assertThat(gradient.byParameters()[0]).isCloseTo(-3 * Math.exp(-3), CLOSE);
      assertThat(gradient.derivativeSource()).isEqualTo(DERIVED);

      OdeProblem other = DECAY.toBuilder().function((t, y, p, ydot) -> ydot[0] = 0).build();
      assertThatIllegalArgumentException().isThrownBy(() -> solver.solve(other));
      assertThatIllegalArgumentException().isThrownBy(() -> integrator.restart(other));
    }
  }

  /** The algebraic z = y² has dz(1)/dp = −2 e^(−2). */
  @OnEachBackend
  void daesAreDerived(Backend backend) {
    DaeProblem problem =
        DaeProblem.builder(
                (t, y, yp, p, r) -> {
                  r[0] = yp[0] + p[0] * y[0];
                  r[1] = y[1] - y[0] * y[0];
                })
            .initialState(1, 0)
            .algebraic(1)
            .parameters(1)
            .build();
    Trajectory run = backend.solve(problem, SENSITIVE, 1);
    assertThat(run.sensitivity(0, 0)[1]).isCloseTo(-2 * Math.exp(-2), CLOSE);
    assertThat(run.statistics().derivativeSource()).isEqualTo(DERIVED);
    Gradient gradient = backend.gradient(problem, TIGHT, Objective.terminal(1, (t, y, p) -> y[1]));
    assertThat(gradient.byParameters()[0]).isCloseTo(-2 * Math.exp(-2), CLOSE);
    assertThat(gradient.derivativeSource()).isEqualTo(DERIVED);
  }

  /** The root is √p, at p = 4. */
  @OnEachBackend
  void derivativesAtARootAreDerived(Backend backend) {
    NonlinearProblem problem =
        NonlinearProblem.builder((u, p, f) -> f[0] = u[0] * u[0] - p[0])
            .initialGuess(1)
            .parameters(4)
            .build();
    NonlinearSolution root = backend.solve(problem, AT_ROOT);
    assertThat(root.sensitivity(0)[0]).isCloseTo(0.25, within(1e-10));
    assertThat(root.statistics().derivativeSource()).isEqualTo(DERIVED);
    NonlinearSolution plain = backend.solve(problem, NonlinearOptions.defaults());
    assertThat(plain.statistics().derivativeSource()).isEqualTo(NONE);
    assertThat(root.state()).isEqualTo(plain.state());

    RootFunctional cube = RootFunctional.of((u, p) -> u[0] * u[0] * u[0]);
    RootGradient gradient = backend.gradient(problem, AT_ROOT, cube);
    assertThat(gradient.byParameters()[0]).isCloseTo(3, within(1e-9));
    assertThat(gradient.root().statistics().derivativeSource()).isEqualTo(DERIVED);
    NonlinearOptions off = AT_ROOT.toBuilder().derivatives(Derivatives.DIFFERENCES).build();
    assertThat(backend.gradient(problem, off, cube).root().statistics().derivativeSource())
        .isEqualTo(DIFFERENCES);
  }

  /** y' = p − y² comes to rest at √p. */
  @OnEachBackend
  void steadyStatesAreDerived(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] - y[0] * y[0])
            .initialState(1)
            .parameters(4)
            .build();
    NonlinearOptions off = AT_ROOT.toBuilder().derivatives(Derivatives.DIFFERENCES).build();
    for (NonlinearOptions options : new NonlinearOptions[] {AT_ROOT, off}) {
      IntegratorOptions steps = IntegratorOptions.builder().tolerances(1e-9, 1e-12).build();
      for (NonlinearSolution rest :
          new NonlinearSolution[] {
            backend.steadyState(problem, options, steps), backend.settle(problem, options, steps)
          }) {
        boolean derived = options.derivatives() == Derivatives.AUTO;
        assertThat(rest.sensitivity(0)[0]).isCloseTo(0.25, CLOSE);
        assertThat(rest.statistics().derivativeSource()).isEqualTo(derived ? DERIVED : DIFFERENCES);
        assertThat(rest.statistics().count(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES) == 0)
            .isEqualTo(derived);
      }
    }
  }
}
