package org.sundials4j.catalogue;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;

/**
 * The Brusselator on a line with one conversion rate for each cell: a gradient with many inputs.
 */
public final class CellRates {
  private CellRates() {}

  /** Returns the problem with only f supplied. */
  public static OdeProblem problem(int cells) {
    double diffusion = diffusion(cells);
    double[] rates = new double[cells];
    Arrays.fill(rates, 3);
    return LargeModels.brusselatorLine(cells).toBuilder()
        .parameters(rates)
        .function(
            (t, y, p, ydot) -> {
              for (int k = 0; k < y.length; k += 2) {
                double u = y[k];
                double v = y[k + 1];
                double converted = p[k / 2] * u - u * u * v;
                ydot[k] =
                    1
                        - u
                        - converted
                        + diffusion
                            * ((k > 0 ? y[k - 2] : 1) - 2 * u + (k + 2 < y.length ? y[k + 2] : 1));
                ydot[k + 1] =
                    converted
                        + diffusion
                            * ((k > 0 ? y[k - 1] : 3) - 2 * v + (k + 2 < y.length ? y[k + 3] : 3));
              }
            })
        .build();
  }

  /** Returns the problem with its transposed products supplied. */
  public static OdeProblem withAdjoint(int cells) {
    double diffusion = diffusion(cells);
    return problem(cells).toBuilder()
        .adjointFunction(
            (t, y, p, lambda, byState, byRates) -> {
              for (int k = 0; k < y.length; k += 2) {
                double u = y[k];
                double gain = lambda[k + 1] - lambda[k];
                double uAround =
                    (k > 0 ? lambda[k - 2] : 0)
                        - 2 * lambda[k]
                        + (k + 2 < y.length ? lambda[k + 2] : 0);
                double vAround =
                    (k > 0 ? lambda[k - 1] : 0)
                        - 2 * lambda[k + 1]
                        + (k + 2 < y.length ? lambda[k + 3] : 0);
                byState[k] = gain * (p[k / 2] - 2 * u * y[k + 1]) - lambda[k] + diffusion * uAround;
                byState[k + 1] = -gain * u * u + diffusion * vAround;
                byRates[k / 2] = gain * u;
              }
            })
        .build();
  }

  /** Returns the mean of u at t = 10, with its derivative. */
  public static Objective finalMean() {
    return Objective.terminal(
        10,
        CellRates::mean,
        (t, y, p, byState, byRates) ->
            Arrays.setAll(byState, k -> k % 2 == 0 ? 1.0 / p.length : 0));
  }

  public static Objective finalMeanWithoutDerivative() {
    return Objective.terminal(10, CellRates::mean);
  }

  private static double mean(double t, double[] y, double[] p) {
    return IntStream.range(0, p.length).mapToDouble(cell -> y[2 * cell]).sum() / p.length;
  }

  private static double diffusion(int cells) {
    return 0.02 * (cells + 1.0) * (cells + 1.0);
  }
}
