package org.sundials4j.examples;

import java.util.Arrays;
import java.util.List;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.autodiff.AutoDiff;

/** A front in a reacting medium: one line finds the band structure and all the derivatives. */
public final class ExactDerivatives {
  private static final int CELLS = 400;

  private ExactDerivatives() {}

  /** Fisher's equation, u' = D u_xx + r u (1 − u), with closed ends. */
  private static void spread(double t, double[] u, double[] p, double[] udot) {
    for (int i = 0; i < CELLS; i++) {
      double around = u[Math.max(i - 1, 0)] - 2 * u[i] + u[Math.min(i + 1, CELLS - 1)];
      udot[i] = p[0] * CELLS * CELLS * around + p[1] * u[i] * (1 - u[i]);
    }
  }

  public static void main(String[] args) {
    double[] start = new double[CELLS];
    Arrays.fill(start, 0, CELLS / 10, 1);
    OdeProblem plain =
        OdeProblem.builder(ExactDerivatives::spread)
            .initialState(start)
            .parameters(0.002, 5)
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder().sensitivities(Sensitivities.allParameters()).build();

    for (OdeProblem problem : List.of(plain, AutoDiff.derive(plain))) {
      Trajectory run = Sundials.backend().solve(problem, options, 2);
      System.out.printf(
          "%-10s  u = %.5f and du/dr = %.5f in the middle, from %d calls of f%n",
          problem.structure(),
          run.state(0)[CELLS / 2],
          run.sensitivity(0, 1)[CELLS / 2],
          run.statistics().functionCalls());
    }
  }
}
