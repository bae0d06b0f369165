package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.conformance.DerivativeChecks.assertClose;
import static org.sundials4j.conformance.DerivativeChecks.assertInside;
import static org.sundials4j.conformance.DerivativeChecks.assertSlope;
import static org.sundials4j.conformance.DerivativeChecks.direction;
import static org.sundials4j.conformance.DerivativeChecks.dot;
import static org.sundials4j.conformance.DerivativeChecks.largest;
import static org.sundials4j.conformance.DerivativeChecks.matrix;
import static org.sundials4j.conformance.DerivativeChecks.moved;
import static org.sundials4j.conformance.DerivativeChecks.near;
import static org.sundials4j.conformance.DerivativeChecks.times;
import static org.sundials4j.conformance.DerivativeChecks.vector;

import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.DaeSensitivityFunction;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Trajectory;
import org.sundials4j.autodiff.AutoDiff;
import org.sundials4j.catalogue.Daes;

/** The derivatives of residuals F(t, y, y', p). */
class AutoDiffDaeTest {
  /** A chain with a capacity that varies, closed by one algebraic equation on all unknowns. */
  private static DaeProblem chain(int size) {
    return DaeProblem.builder(
            (t, y, yp, p, residual) -> {
              for (int i = 1; i < size; i++) {
                residual[i] = Math.exp(y[i]) * yp[i] - p[0] * y[i - 1] * (t > 1 ? yp[i / 2] : p[1]);
                residual[0] += y[i] * y[0] + Math.sin(yp[i]);
              }
            })
        .initialState(new double[size])
        .parameters(2, 3)
        .build();
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 40, 200})
  void callbacksAgreeWithEachOtherAndWithDifferences(int size) {
    DaeProblem problem = AutoDiff.derive(chain(size));
    assertThat(problem.structure().kind())
        .isEqualTo(size == 3 ? Structure.Kind.DENSE : Structure.Kind.SPARSE);
    check(problem, 0.5);
    check(problem, 2);
  }

  @ParameterizedTest
  @MethodSource("org.sundials4j.catalogue.Daes#all")
  void catalogueDerivesAsItIsWritten(Daes.Entry entry) {
    check(AutoDiff.derive(entry.problem()), 0.3 * entry.end());
  }

  private static void check(DaeProblem problem, double t) {
    SplittableRandom random = new SplittableRandom(5);
    int size = problem.size();
    double[] y = near(problem.initialState(), random);
    double[] yp = near(problem.initialDerivative(), random);
    double[] p = near(problem.parameters(), random);
    double[] dy = direction(y, random);
    double[] dyp = direction(yp, random);
    double[] dp = direction(p, random);
    DaeSensitivityFunction forward = problem.sensitivityFunction().orElseThrow();
    double[] change = vector(size, out -> forward.evaluate(t, y, yp, p, dy, dyp, dp, out));
    assertSlope(
        change,
        h ->
            vector(
                size,
                out ->
                    problem
                        .function()
                        .evaluate(t, moved(y, h, dy), moved(yp, h, dyp), moved(p, h, dp), out)));

    double alpha = 7;
    double[] rate = moved(new double[size], alpha, dy);
    double[] product =
        vector(size, out -> forward.evaluate(t, y, yp, p, dy, rate, new double[p.length], out));
    assertClose(
        vector(
            size,
            out -> problem.jacobianProduct().orElseThrow().evaluate(t, y, yp, p, alpha, dy, out)),
        product,
        1e-14);
    double[][] jacobian =
        matrix(size, out -> problem.jacobian().orElseThrow().evaluate(t, y, yp, p, alpha, out));
    assertClose(times(jacobian, dy), product, 1e-11);
    assertInside(problem.structure(), jacobian);

    double[] lambda = random.doubles(size, -1, 1).toArray();
    double[] byState = new double[size];
    double[] byDerivative = new double[size];
    double[] byParameters = new double[p.length];
    problem
        .adjointFunction()
        .orElseThrow()
        .evaluate(t, y, yp, p, lambda, byState, byDerivative, byParameters);
    assertThat(dot(byState, dy) + dot(byDerivative, dyp) + dot(byParameters, dp))
        .isCloseTo(dot(lambda, change), within(1e-11 * size * largest(change)));
  }

  @OnEachBackend
  void sensitivitiesAndGradientMatchTheClosedForm(Backend backend) {
    DaeProblem problem =
        AutoDiff.derive(
            DaeProblem.builder(
                    (t, y, yp, p, residual) -> {
                      residual[0] = yp[0] + y[1];
                      residual[1] = y[1] - p[0] * y[0];
                    })
                .initialState(1, 0)
                .parameters(2)
                .algebraic(1)
                .quadratures(1, (t, y, p, q) -> q[0] = y[1])
                .build());
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-9, 1e-12)
            .sensitivities(Sensitivities.allParameters())
            .build();
    // u = e^(−pt), v = p u and q = 1 − u.
    double u = Math.exp(-2);
    Trajectory run = backend.solve(problem, options, 1);
    assertClose(run.sensitivity(0, 0), new double[] {-u, u - 2 * u}, 1e-6);
    assertClose(run.point(0).quadratureSensitivity(0), new double[] {u}, 1e-6);
    Objective objective = AutoDiff.derive(Objective.integral(1, (t, y, p) -> y[1]), problem);
    assertClose(
        backend.gradient(problem, options, objective).byParameters(), new double[] {u}, 1e-6);
  }
}
