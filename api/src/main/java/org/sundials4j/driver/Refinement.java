package org.sundials4j.driver;

import java.util.Arrays;
import org.sundials4j.Counter;
import org.sundials4j.SolverException;
import org.sundials4j.model.Abort;
import org.sundials4j.model.BestPoint;
import org.sundials4j.model.LinearPlan;
import org.sundials4j.model.NonlinearModel;
import org.sundials4j.model.RootMatrix;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.RootSystem;

/**
 * Solves with the Jacobian at a root, or its transpose, by iterative refinement. The residual comes
 * from an accurate product, so an answer is right whatever the linear solver does, or there is
 * none.
 */
final class Refinement implements AutoCloseable {
  private static final double DIRECT_TARGET = 1e-10;
  private static final double KRYLOV_TARGET = 1e-9;
  private static final double ACCEPTABLE = 1e-6;

  /** What one Krylov solve can gain on products that are good to half the digits. */
  private static final double KRYLOV_REDUCTION = 1e-5;

  private static final int MOST_ROUNDS = 10_000;

  private final RootMatrix matrix;
  private final NonlinearModel model;
  private final RootSystem system;
  private final boolean krylov;
  private final double[] rowWeights;
  private final double[] columnWeights;
  private boolean ready;

  Refinement(Engine engine, RootMatrix matrix) {
    this.matrix = matrix;
    model = matrix.model();
    krylov = matrix.plan() instanceof LinearPlan.Krylov;
    rowWeights = matrix.rowWeights();
    columnWeights = matrix.columnWeights();
    system = DrivenBackend.withinMemory(() -> engine.rootSystem(matrix));
  }

  /** Returns the solution for a right-hand side. */
  double[] solve(double[] b) {
    setUp();
    double[] x = new double[b.length];
    double size = norm(b, rowWeights);
    if (size == 0) {
      return x;
    }
    double[] residual = b.clone();
    double residualNorm = size;
    double error = Double.POSITIVE_INFINITY;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      long refusals = model.guard().refusals();
      if (!system.solve(
          residual, Math.max(KRYLOV_REDUCTION * residualNorm, KRYLOV_TARGET * size / 2))) {
        requireNoRefusalSince(refusals);
        break;
      }
      Arrays.setAll(x, i -> x[i] + residual[i]);
      double correction = norm(residual, columnWeights) / norm(x, columnWeights);
      if (!Double.isFinite(correction)) {
        throw singular();
      }
      matrix.multiply(x, residual);
      Arrays.setAll(residual, i -> b[i] - residual[i]);
      residualNorm = norm(residual, rowWeights);
      // A direct solver's correction measures the error; a Krylov solver's may just be poor.
      double before = error;
      error = krylov ? residualNorm / size : correction;
      if (error <= (krylov ? KRYLOV_TARGET : DIRECT_TARGET)
          || error > (krylov ? 0.999 : 0.9) * before) {
        break;
      }
    }
    if (!(error <= ACCEPTABLE)) {
      throw krylov
          ? new Abort(
              SolverException.Reason.LINEAR_SOLVER_FAILED,
              "a root was found, but the Krylov solver did not converge for its derivatives; the Jacobian may be singular there, or the solver may need a preconditioner or a larger dimension")
          : singular();
    }
    return x;
  }

  /**
   * Refuses a multiple root, near which the Jacobian looks regular. There a second Newton step with
   * the same factors is at least a quarter of the first, and at a simple root far less.
   */
  void requireSimpleRoot(BestPoint root) {
    setUp();
    if (!(matrix.plan() instanceof LinearPlan.Factored)) {
      return;
    }
    double[] step = root.residual().clone();
    system.solve(step, 0);
    double first = model.stateScaling().relativeLength(step, root.state());
    double[] next = new double[step.length];
    Arrays.setAll(next, i -> root.state()[i] - step[i]);
    if (first > 1e-7 && model.evaluate(next, step)) {
      system.solve(step, 0);
      if (model.stateScaling().relativeLength(step, root.state()) > 0.2 * first) {
        throw singular();
      }
    }
  }

  private void setUp() {
    if (!ready) {
      model.counters().add(Counter.LINEAR_SETUPS);
      long refusals = model.guard().refusals();
      ready = system.setUp();
      if (!ready) {
        requireNoRefusalSince(refusals);
        throw singular();
      }
    }
  }

  private void requireNoRefusalSince(long refusals) {
    if (model.guard().refusals() > refusals) {
      throw model.guard().lastRefusal().lasting("so the derivatives at the root cannot be taken");
    }
  }

  private Abort singular() {
    String custom =
        ", or the custom linearSolver does not solve with it, transposed where it is asked to";
    return new Abort(
        SolverException.Reason.SINGULAR_JACOBIAN,
        "a root was found, but has no derivatives: the Jacobian there is singular to the accuracy of F and of residualTolerance"
            + (matrix.plan() instanceof LinearPlan.Custom ? custom : ""));
  }

  private double norm(double[] x, double[] weights) {
    double sum = 0;
    for (int i = 0; i < x.length; i++) {
      sum += (x[i] * weights[i]) * (x[i] * weights[i]);
    }
    return Math.sqrt(model.space().sum(sum));
  }

  @Override
  public void close() {
    system.close();
  }
}
