package org.sundials4j.conformance;

import java.util.function.Function;
import org.sundials4j.DaeAdjointFunction;
import org.sundials4j.DaeFunction;
import org.sundials4j.DaeProblem;
import org.sundials4j.Event;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearJacobian;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.StepReport;
import org.sundials4j.SystemSolver;

/**
 * Small problems with closed forms, whose every callback ends by telling a probe its name and its
 * inputs.
 */
final class ProbedProblems {
  /** Told of each call, once its outputs are written. */
  interface Probe {
    void called(String callback, double[]... inputs);
  }

  /** The rate of decay, and the initial value. */
  static final double K = 0.5;

  static final double A = 2;

  private final Probe probe;

  ProbedProblems(Probe probe) {
    this.probe = probe;
  }

  /** y₀' = −k y₀ and y₁' = y₀ from (a, 0). */
  OdeProblem.Builder ode() {
    return OdeProblem.builder(odeFunction("f")).parameters(K, A).initialState(2, this::start);
  }

  OdeFunction odeFunction(String name) {
    return (t, y, p, ydot) -> {
      ydot[0] = -p[0] * y[0];
      ydot[1] = y[0];
      probe.called(name, y, p);
    };
  }

  OdeProblem.Builder odeWithDerivatives() {
    return ode()
        .initialState(2, this::start, this::startDerivative)
        .jacobian(
            (t, y, p, jacobian) -> {
              jacobian.set(0, 0, -p[0]);
              jacobian.set(1, 0, 1);
              probe.called("jacobian", y, p);
            })
        .jacobianProduct(
            (t, y, p, v, product) -> {
              product[0] = -p[0] * v[0];
              product[1] = v[0];
              probe.called("jacobianProduct", y, p, v);
            })
        .sensitivityFunction(
            (t, y, p, dy, dp, df) -> {
              df[0] = -p[0] * dy[0] - dp[0] * y[0];
              df[1] = dy[0];
              probe.called("sensitivityFunction", y, p, dy, dp);
            });
  }

  void odeAdjoint(
      double t, double[] y, double[] p, double[] lambda, double[] byState, double[] byParameters) {
    byState[0] = -p[0] * lambda[0] + lambda[1];
    byParameters[0] = -y[0] * lambda[0];
    probe.called("adjointFunction", y, p, lambda);
  }

  /** y₀' + k y₀ = 0 and y₁ = 2 y₀, from y₀ = a. */
  DaeProblem.Builder dae() {
    return DaeProblem.builder(daeFunction("F"))
        .parameters(K, A)
        .initialState(2, this::start)
        .algebraic(1);
  }

  DaeFunction daeFunction(String name) {
    return (t, y, yp, p, residual) -> {
      residual[0] = yp[0] + p[0] * y[0];
      residual[1] = y[1] - 2 * y[0];
      probe.called(name, y, yp, p);
    };
  }

  DaeProblem.Builder daeWithDerivatives() {
    return dae()
        .initialState(2, this::start, this::startDerivative)
        .jacobian(
            (t, y, yp, p, alpha, jacobian) -> {
              jacobian.set(0, 0, alpha + p[0]);
              jacobian.set(1, 0, -2);
              jacobian.set(1, 1, 1);
              probe.called("jacobian", y, yp, p);
            })
        .jacobianProduct(
            (t, y, yp, p, alpha, v, product) -> {
              product[0] = (alpha + p[0]) * v[0];
              product[1] = v[1] - 2 * v[0];
              probe.called("jacobianProduct", y, yp, p, v);
            })
        .sensitivityFunction(
            (t, y, yp, p, dy, dyp, dp, out) -> {
              out[0] = dyp[0] + p[0] * dy[0] + dp[0] * y[0];
              out[1] = dy[1] - 2 * dy[0];
              probe.called("sensitivityFunction", y, yp, p, dy, dyp, dp);
            });
  }

  DaeAdjointFunction daeAdjoint() {
    return (t, y, yp, p, lambda, byState, byDerivative, byParameters) -> {
      byState[0] = p[0] * lambda[0] - 2 * lambda[1];
      byState[1] = lambda[1];
      byDerivative[0] = lambda[0];
      byParameters[0] = y[0] * lambda[0];
      probe.called("adjointFunction", y, yp, p, lambda);
    };
  }

  /** u₀² = a and u₁ = k u₀. */
  NonlinearProblem.Builder system() {
    return NonlinearProblem.builder(systemFunction("F")).parameters(K, A).initialGuess(1, 1);
  }

  NonlinearFunction systemFunction(String name) {
    return (u, p, f) -> {
      f[0] = (u[0] * u[0] - p[1]) / 3;
      f[1] = u[1] - p[0] * u[0];
      probe.called(name, u, p);
    };
  }

  NonlinearProblem.Builder systemWithDerivatives() {
    return system()
        .jacobian(systemJacobian())
        .jacobianProduct(
            (u, p, v, product) -> {
              product[0] = 2 * u[0] * v[0] / 3;
              product[1] = v[1] - p[0] * v[0];
              probe.called("jacobianProduct", u, p, v);
            })
        .transposedProduct(
            (u, p, v, product) -> {
              product[0] = 2 * u[0] * v[0] / 3 - p[0] * v[1];
              product[1] = v[1];
              probe.called("transposedProduct", u, p, v);
            })
        .sensitivityFunction(
            (u, p, du, dp, df) -> {
              df[0] = (2 * u[0] * du[0] - dp[1]) / 3;
              df[1] = du[1] - p[0] * du[0] - dp[0] * u[0];
              probe.called("sensitivityFunction", u, p, du, dp);
            });
  }

  NonlinearJacobian systemJacobian() {
    return (u, p, jacobian) -> {
      jacobian.set(0, 0, 2 * u[0] / 3);
      jacobian.set(1, 0, -p[0]);
      jacobian.set(1, 1, 1);
      probe.called("jacobian", u, p);
    };
  }

  /** y' = a − k y, which comes to rest at a / k. The event makes that a matter of integration. */
  OdeProblem.Builder relaxation() {
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              ydot[0] = p[1] - p[0] * y[0];
              probe.called("f", y, p);
            })
        .parameters(K, A)
        .initialState(3.9);
  }

  /** Doubles y₀ at t = 1/4. */
  Event doubling() {
    return Event.when(
            (t, y, p) -> {
              probe.called("condition", y, p);
              return t - 0.25;
            })
        .then(
            (t, y, p) -> {
              y[0] *= 2;
              probe.called("action", p);
            });
  }

  /** The first component, as an integrand. */
  void integrand(double t, double[] y, double[] p, double[] qdot) {
    qdot[0] = y[0];
    probe.called("integrand", y, p);
  }

  void integrandDerivative(
      double t, double[] y, double[] p, double[] dy, double[] dp, double[] df) {
    df[0] = dy[0];
    probe.called("derivative of the quadratures", y, p, dy, dp);
  }

  /** The first component, as an objective or a functional. */
  double first(String name, double[] y, double[] p) {
    double value = y[0];
    probe.called(name, y, p);
    return value;
  }

  void firstDerivative(String name, double[] y, double[] p, double[] byState) {
    byState[0] = 1;
    probe.called(name, y, p);
  }

  boolean listen(StepReport step) {
    probe.called("stepListener");
    return true;
  }

  /** Solves with the lower triangular Newton matrix whose entries (0,0), (1,0), (1,1) are given. */
  SystemSolver.Factory triangular(String name, Function<NewtonMatrix, double[]> entries) {
    return () -> {
      probe.called("factory");
      return new SystemSolver() {
        @Override
        public void setUp(NewtonMatrix matrix, boolean refreshJacobian) {
          report(name, matrix);
        }

        @Override
        public void solve(NewtonMatrix matrix, double[] x) {
          double[] m = entries.apply(matrix);
          int head = matrix.isTransposed() ? 1 : 0;
          x[head] /= m[2 * head];
          x[1 - head] = (x[1 - head] - m[1] * x[head]) / m[2 - 2 * head];
          report(name, matrix);
        }
      };
    };
  }

  void report(String name, NewtonMatrix matrix) {
    probe.called(
        name,
        matrix.state(),
        matrix.stateDerivative(),
        matrix.functionValue(),
        matrix.errorWeights(),
        matrix.parameters());
  }

  private void start(double[] p, double[] y) {
    y[0] = p[1];
    probe.called("initialState", p);
  }

  private void startDerivative(double[] p, double[] dp, double[] dy) {
    dy[0] = dp[1];
    probe.called("initialState", p, dp);
  }
}
