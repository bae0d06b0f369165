package org.sundials4j.examples;

import java.util.Locale;
import org.sundials4j.Backend;
import org.sundials4j.CrossValidation;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/** Robertson's stiff kinetics, with sensitivities and a gradient by its rates, on both backends. */
public final class Robertson {
  private static final double[] TIMES = {0.4, 4, 40};

  /** G = y₀(40), so that its gradient is the first column of the last sensitivities. */
  private static final Objective LEFT = Objective.terminal(40, (t, y, k) -> y[0]);

  private static final IntegratorOptions OPTIONS =
      IntegratorOptions.builder().tolerances(1e-8, 1e-14).build();
  private static final IntegratorOptions WITH_SENSITIVITIES =
      OPTIONS.toBuilder().sensitivities(Sensitivities.allParameters()).build();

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

    print(Sundials.backend("java"), kinetics);
    Backend preferred = Sundials.backend("auto");
    if (preferred.name().equals("native")) {
      print(preferred, kinetics);
      System.out.println(CrossValidation.of(kinetics, WITH_SENSITIVITIES, TIMES).report());
      System.out.println(CrossValidation.of(kinetics, OPTIONS, LEFT).report());
    }
  }

  private static void print(Backend backend, OdeProblem problem) {
    Trajectory run = backend.solve(problem, WITH_SENSITIVITIES, TIMES);
    System.out.printf(
        Locale.ROOT,
        "%s backend: forward sensitivities, in %d steps%n",
        backend.name(),
        run.statistics().steps());
    for (int k = 0; k < run.size(); k++) {
      printRow("t = " + run.time(k), "y", run.state(k));
      for (int j = 0; j < 3; j++) {
        printRow("", "dy/dk[" + j + "]", run.sensitivity(k, j));
      }
    }

    Gradient gradient = backend.gradient(problem, OPTIONS, LEFT);
    System.out.printf(
        Locale.ROOT,
        "%s backend: adjoint gradient of G = y[0](40) = %.7f, in %d steps forward and %d back%n",
        backend.name(),
        gradient.value(),
        gradient.forwardStatistics().steps(),
        gradient.backwardStatistics().steps());
    printRow("", "dG/dk", gradient.byParameters());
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
