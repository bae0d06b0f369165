package org.sundials4j.pure.ode;

import org.sundials4j.Counter;
import org.sundials4j.Method;
import org.sundials4j.Sensitivities;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.GuardedFunction;
import org.sundials4j.model.Linearization;
import org.sundials4j.model.OdeModel;
import org.sundials4j.pure.multistep.History;
import org.sundials4j.pure.newton.NewtonSystem;

/** Solves the implicit equations e = γ (rate − predicted slope) of one {@link Stage} at a time. */
final class Corrector {
  /** What {@link #solve} returns when it finds no solution. */
  static final double FAILED = Double.NaN;

  private final OdeModel model;
  private final Blocks blocks;
  private final History[] histories;
  private final History state;
  private final Stage[] stages;
  private final NewtonSystem system;
  private final JacobianPolicy policy;
  private final Linearization point;
  private final int mostIterations;
  private final boolean compensatesLag;
  private final boolean direct;
  private double time;
  private double gamma;
  private double tolerance;

  /** Whether the state's rate belongs to its trial value. */
  private boolean stateRateIsCurrent;

  /** Whether the last iteration failed in a way that a better matrix cannot mend. */
  private boolean hopeless;

  Corrector(OdeModel model, History[] histories, Stage[] stages, JacobianPolicy policy) {
    this.model = model;
    this.histories = histories;
    this.stages = stages;
    this.policy = policy;
    blocks = model.blocks();
    state = histories[Blocks.STATE];
    system = NewtonSystem.of(model.linearPlan(), model, blocks.size());
    point = model.newLinearization();
    point.lend(state.value(), state.rate(), state.weights());
    mostIterations = model.limits().maxIterations();
    compensatesLag = system.lags() && model.options().method().family() == Method.Family.BDF;
    direct =
        model.options().sensitivities().corrector() == Sensitivities.Corrector.STAGGERED_DIRECT;
  }

  /** Drops all that was learnt in earlier steps. */
  void forget() {
    policy.discardJacobian();
    system.forget();
  }

  /** Begins an attempt at a step, whose histories hold their predictions. */
  void begin(double time, double gamma, double tolerance) {
    this.time = time;
    this.gamma = gamma;
    this.tolerance = tolerance;
    stateRateIsCurrent = false;
    if (!system.needsSetUp()) {
      forgetRates();
    }
  }

  /** Corrects a stage, and returns the largest norm of e among its controlled blocks, or NaN. */
  double solve(Stage stage) {
    if (stage.explicit) {
      return integrate(stage);
    }
    if (direct && stage.column == 0) {
      policy.discardJacobian(); // To be taken at the corrected state: one solve is then exact.
    }
    while (true) {
      double norm = iterate(stage);
      if (!Double.isNaN(norm)
          || hopeless
          || !system.needsSetUp()
          || !policy.tryBetterMatrix(gamma)) {
        return norm;
      }
      for (int block = stage.first; block < stage.end; block++) {
        histories[block].returnToPrediction();
      }
      stateRateIsCurrent &= stage.first != Blocks.STATE;
    }
  }

  private double integrate(Stage stage) {
    if (!evaluate(stage)) {
      return FAILED;
    }
    double largest = 0;
    for (int block = stage.first; block < stage.end; block++) {
      History history = histories[block];
      history.formResidual(gamma);
      double norm = history.correct(1);
      largest = history.isControlled() ? Math.max(largest, norm) : largest;
    }
    return largest;
  }

  private double iterate(Stage stage) {
    for (int iteration = 0; iteration < mostIterations; iteration++) {
      hopeless = !evaluate(stage) || (iteration == 0 && !setUpIfDue());
      if (hopeless) {
        return FAILED;
      }
      model.counters().add(stage.iterations);
      if (!solveLinearSystems(stage, iteration == 0)) {
        return FAILED;
      }
      // With a matrix for another γ, stiff components want a scale of γ̄/γ and the others one.
      double scale =
          compensatesLag && gamma != policy.matrixGamma()
              ? 2 / (1 + gamma / policy.matrixGamma())
              : 1;
      double largest = 0;
      double largestControlled = 0;
      for (int block = stage.first; block < stage.end; block++) {
        double norm = histories[block].correct(scale);
        largest = Math.max(largest, norm);
        largestControlled =
            histories[block].isControlled() ? Math.max(largestControlled, norm) : largestControlled;
      }
      stateRateIsCurrent &= stage.first != Blocks.STATE;
      ConvergenceTest.Verdict verdict = stage.convergence.judge(iteration, largest, tolerance);
      if (verdict == ConvergenceTest.Verdict.CONVERGED) {
        return iteration == 0 ? largestControlled : correctionNorm(stage);
      }
      if (verdict == ConvergenceTest.Verdict.DIVERGED) {
        break;
      }
    }
    return FAILED;
  }

  /** Returns the largest norm of e among the controlled blocks of a stage. */
  double correctionNorm(Stage stage) {
    double largest = 0;
    for (int block = stage.first; block < stage.end; block++) {
      History history = histories[block];
      largest =
          history.isControlled() ? Math.max(largest, history.norm(history.correction())) : largest;
    }
    return largest;
  }

  private boolean setUpIfDue() {
    if (!system.needsSetUp() || !policy.needsMatrix(gamma)) {
      return true;
    }
    boolean refresh = policy.needsJacobian();
    if ((refresh || system.readsFunctionValue()) && !evaluateState()) {
      return false;
    }
    model.counters().add(Counter.LINEAR_SETUPS);
    point.moveTo(time, gamma);
    forgetRates();
    policy.matrixFormed(gamma, refresh);
    return system.setUp(point, refresh);
  }

  private boolean solveLinearSystems(Stage stage, boolean first) {
    if (system.readsFunctionValue() && !evaluateState()) {
      return false;
    }
    point.moveTo(time, system.lags() ? policy.matrixGamma() : gamma);
    for (int block = stage.first; block < stage.end; block++) {
      History history = histories[block];
      history.formResidual(gamma);
      NewtonSystem.Result result =
          system.solve(point, history.update(), history.weights(), tolerance, first);
      // A solve that stops far short gives a small update, which could pass for convergence.
      if (result == NewtonSystem.Result.FAILED
          || (result == NewtonSystem.Result.IMPROVED && !(first && system.cameNear()))) {
        return false;
      }
    }
    return true;
  }

  private boolean evaluate(Stage stage) {
    for (int block = stage.first; block < stage.end; block++) {
      if (!(block == Blocks.STATE ? evaluateState() : evaluateOther(block))) {
        return false;
      }
    }
    return true;
  }

  private boolean evaluateState() {
    if (!stateRateIsCurrent) {
      stateRateIsCurrent = model.function().evaluate(time, state.value(), state.rate());
    }
    return stateRateIsCurrent;
  }

  private boolean evaluateOther(int block) {
    int column = blocks.column(block);
    double[] out = histories[block].rate();
    if (column < 0) {
      return model.integrand().evaluate(time, state.value(), out);
    }
    double[] s = histories[blocks.sensitivity(column)].value();
    if (block > blocks.quadrature()) {
      return model
          .integrand()
          .differentiate(
              column, time, state.value(), histories[blocks.quadrature()].rate(), s, out);
    }
    GuardedFunction function = model.function();
    return (!function.differencesNeedValue() || evaluateState())
        && function.differentiate(column, time, state.value(), state.rate(), s, out);
  }

  private void forgetRates() {
    for (Stage stage : stages) {
      stage.convergence.forgetRate();
    }
  }

  long bytes() {
    return system.bytes();
  }
}
