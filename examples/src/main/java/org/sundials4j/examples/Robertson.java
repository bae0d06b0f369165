package org.sundials4j.examples;

import java.util.Locale;
import org.sundials4j.Backend;
import org.sundials4j.CrossValidation;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/** Robertson's stiff kinetics, with sensitivities to its rate constants, on both backends. */
public final class Robertson {
  private static final double[] TIMES = {0.4, 40, 4e7};

  private Robertson() {}

  public static void main(String[] args) {
    OdeProblem kinetics =
        OdeProblem.builder(
                (t, y, k, ydot) -> {
                  ydot[0] = -k[0] * y[0] + k[1] * y[1] * y[2];
                  ydot[2] = k[2] * y[1] * y[1];
                  ydot[1] = -ydot[0] - ydot[2];
                })
            .initialState(1, 0, 0)
            .parameters(0.04, 1e4, 3e7)
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-8, 1e-14)
            .sensitivities(Sensitivities.allParameters())
            .build();

    print(Sundials.backend("java"), kinetics, options);
    Backend preferred = Sundials.backend("auto");
    if (preferred.name().equals("native")) {
      print(preferred, kinetics, options);
      System.out.println(CrossValidation.of(kinetics, options, TIMES).report());
    }
  }

  private static void print(Backend backend, OdeProblem problem, IntegratorOptions options) {
    long start = System.nanoTime();
    Trajectory run = backend.solve(problem, options, TIMES);
    System.out.printf(
        Locale.ROOT,
        "%s backend: %d steps, %d calls of f, %.0f ms in a cold JVM%n",
        backend.name(),
        run.statistics().steps(),
        run.statistics().functionCalls(),
        (System.nanoTime() - start) / 1e6);
    for (int k = 0; k < run.size(); k++) {
      printRow("t = " + run.time(k), "y", run.state(k));
      for (int j = 0; j < 3; j++) {
        printRow("", "dy/dp[" + j + "]", run.sensitivity(k, j));
      }
    }
    System.out.println();
  }

  private static void printRow(String time, String name, double[] values) {
    System.out.printf(
        Locale.ROOT,
        "  %-10s %-9s %15.7e %15.7e %15.7e%n",
        time,
        name,
        values[0],
        values[1],
        values[2]);
  }
}
