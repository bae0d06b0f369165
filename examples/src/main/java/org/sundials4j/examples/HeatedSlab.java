package org.sundials4j.examples;

import java.util.Locale;
import org.sundials4j.Backend;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;

/**
 * The steady temperature of a slab that heats itself, u'' + λ exp(u) = 0 with u = 0 at both faces,
 * and how it answers to λ. Beyond λ = 3.51 there is no steady state, and the solver says so.
 */
public final class HeatedSlab {
  private static final int POINTS = 199;
  private static final int MIDDLE = POINTS / 2;

  private HeatedSlab() {}

  public static void main(String[] args) {
    NonlinearProblem slab =
        NonlinearProblem.builder(HeatedSlab::heatBalance)
            .initialGuess(new double[POINTS])
            .parameters(1)
            .structure(Structure.band(1, 1))
            .build();
    NonlinearOptions options =
        NonlinearOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    RootFunctional peak = RootFunctional.of((u, p) -> u[MIDDLE]);
    Backend backend = Sundials.backend();

    for (double lambda : new double[] {1, 2, 3, 3.5, 4}) {
      try {
        RootGradient gradient = backend.gradient(slab.withParameters(lambda), options, peak);
        System.out.printf(
            Locale.ROOT,
            "lambda = %.1f: peak %.6f, its derivative %.6f forward and %.6f by the adjoint%n",
            lambda,
            gradient.value(),
            gradient.root().sensitivity(0)[MIDDLE],
            gradient.byParameters()[0]);
      } catch (SolverException e) {
        System.out.printf(
            Locale.ROOT,
            "lambda = %.1f: %s, with a residual of %.3g at best%n",
            lambda,
            e.reason(),
            e.bestPoint().orElseThrow().residualNorm());
      }
    }
  }

  private static void heatBalance(double[] u, double[] p, double[] f) {
    double spacing = 1.0 / (POINTS + 1);
    for (int i = 0; i < POINTS; i++) {
      double left = i > 0 ? u[i - 1] : 0;
      double right = i < POINTS - 1 ? u[i + 1] : 0;
      f[i] = (left - 2 * u[i] + right) / (spacing * spacing) + p[0] * Math.exp(u[i]);
    }
  }
}
