package org.sundials4j.examples;

import java.util.Locale;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.optim.InitialGuess;
import org.hipparchus.optim.MaxEval;
import org.hipparchus.optim.SimpleValueChecker;
import org.hipparchus.optim.nonlinear.scalar.GoalType;
import org.hipparchus.optim.nonlinear.scalar.ObjectiveFunction;
import org.hipparchus.optim.nonlinear.scalar.ObjectiveFunctionGradient;
import org.hipparchus.optim.nonlinear.scalar.gradient.NonLinearConjugateGradientOptimizer;
import org.hipparchus.optim.nonlinear.vector.leastsquares.LeastSquaresBuilder;
import org.hipparchus.optim.nonlinear.vector.leastsquares.LevenbergMarquardtOptimizer;
import org.hipparchus.util.Pair;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/**
 * Fits the rate constants of A → B, 2 B → C to noisy measurements of B with Hipparchus' optimisers:
 * once by forward sensitivities, which give least squares its whole Jacobian, and once by the
 * adjoint, whose cost would stay the same with thousands of parameters.
 */
public final class FitRateConstants {
  static final double[] TRUE_RATES = {0.8, 0.3};

  private static final double NOISE = 0.005;
  private static final double[] TIMES =
      IntStream.rangeClosed(1, 40).mapToDouble(k -> 0.25 * k).toArray();
  private static final IntegratorOptions OPTIONS =
      IntegratorOptions.builder().tolerances(1e-9, 1e-12).build();

  /** The parameters are the logarithms of the rate constants, which keeps those positive. */
  private static final OdeProblem MODEL =
      OdeProblem.builder(
              (t, y, logK, ydot) -> {
                double first = Math.exp(logK[0]) * y[0];
                double second = Math.exp(logK[1]) * y[1] * y[1];
                ydot[0] = -first;
                ydot[1] = first - 2 * second;
                ydot[2] = second;
              })
          .initialState(1, 0, 0)
          .parameters(0, 0)
          .build();

  private final Backend backend;
  private final double[] measured;

  /** Makes up the measurements, from the true rates and seeded Gaussian noise. */
  FitRateConstants(Backend backend) {
    this.backend = backend;
    Trajectory truth =
        backend.solve(
            MODEL.withParameters(DoubleStream.of(TRUE_RATES).map(Math::log).toArray()),
            OPTIONS,
            TIMES);
    Random random = new Random(1);
    measured =
        IntStream.range(0, TIMES.length)
            .mapToDouble(k -> truth.state(k)[1] + NOISE * random.nextGaussian())
            .toArray();
  }

  public static void main(String[] args) {
    FitRateConstants fit = new FitRateConstants(Sundials.backend());
    print("true", TRUE_RATES);
    print("by forward sensitivities", fit.byForwardSensitivities());
    print("by the adjoint", fit.byAdjoint());
  }

  double[] byForwardSensitivities() {
    IntegratorOptions options =
        OPTIONS.toBuilder().sensitivities(Sensitivities.allParameters().withScales(1, 1)).build();
    LeastSquaresBuilder squares =
        new LeastSquaresBuilder()
            .start(MODEL.parameters())
            .target(measured)
            .maxEvaluations(100)
            .maxIterations(100)
            .model(
                point -> {
                  Trajectory run =
                      backend.solve(MODEL.withParameters(point.toArray()), options, TIMES);
                  double[] values = new double[TIMES.length];
                  double[][] jacobian = new double[TIMES.length][];
                  for (int k = 0; k < TIMES.length; k++) {
                    values[k] = run.state(k)[1];
                    jacobian[k] = new double[] {run.sensitivity(k, 0)[1], run.sensitivity(k, 1)[1]};
                  }
                  return new Pair<>(
                      new ArrayRealVector(values), new Array2DRowRealMatrix(jacobian));
                });
    return rates(new LevenbergMarquardtOptimizer().optimize(squares.build()).getPoint().toArray());
  }

  double[] byAdjoint() {
    double[] data = measured;
    Objective misfit = Objective.sum(TIMES, (k, y, p) -> (y[1] - data[k]) * (y[1] - data[k]));
    return rates(
        new NonLinearConjugateGradientOptimizer(
                NonLinearConjugateGradientOptimizer.Formula.POLAK_RIBIERE,
                new SimpleValueChecker(1e-8, 0),
                1e-4,
                1e-6,
                0.1)
            .optimize(
                new MaxEval(10_000),
                GoalType.MINIMIZE,
                new InitialGuess(MODEL.parameters()),
                new ObjectiveFunction(this::misfit),
                new ObjectiveFunctionGradient(
                    point ->
                        backend
                            .gradient(MODEL.withParameters(point), OPTIONS, misfit)
                            .byParameters()))
            .getPoint());
  }

  /** The line search needs only values, for which a plain solve will do. */
  private double misfit(double[] point) {
    Trajectory run = backend.solve(MODEL.withParameters(point), OPTIONS, TIMES);
    return IntStream.range(0, TIMES.length)
        .mapToDouble(k -> Math.pow(run.state(k)[1] - measured[k], 2))
        .sum();
  }

  private static double[] rates(double[] logarithms) {
    return DoubleStream.of(logarithms).map(Math::exp).toArray();
  }

  private static void print(String how, double[] rates) {
    System.out.printf(Locale.ROOT, "%-25s k1 = %.5f, k2 = %.5f%n", how, rates[0], rates[1]);
  }
}
