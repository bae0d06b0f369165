package org.sundials4j.examples;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/**
 * Error and work against tolerance when the sensitivities share in the error control: the
 * experiment of Table II in Leis and Kramer (ACM TOMS 14, 1988), with ODESSA's corrector.
 *
 * <p>The paper does not print its constants. Those here were not checked against a publication, and
 * the errors are measured against a computed solution, so expect its trend and not its figures.
 */
public final class EthanePyrolysis {
  private static final double[] TIMES = {1, 20};
  private static final double FEED = 5.951e-6;

  /** One line of the table. The failed steps are listed by the rate constant that caused them. */
  record Row(double percentError, long steps, List<Long> failedSteps) {}

  private EthanePyrolysis() {}

  public static void main(String[] args) {
    Backend backend = Sundials.backend();
    System.out.println("Ethane pyrolysis at 923 K on the " + backend.name() + " backend.");
    System.out.println(
        "The constants were not checked against a publication; all values are computed.");
    System.out.println("   rtol  error in y (%)  steps  steps failed by k1 to k5");
    for (double tolerance : new double[] {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
      System.out.printf(Locale.ROOT, "%7.0e %s%n", tolerance, describe(backend, tolerance));
    }
  }

  private static String describe(Backend backend, double tolerance) {
    Row row = row(backend, tolerance);
    return String.format(
        Locale.ROOT, "%15.5f %6d  %s", row.percentError(), row.steps(), row.failedSteps());
  }

  /** The species are CH3, CH4, C2H4, C2H5, C2H6, H and H2, in mol, cm³ and s. */
  private static OdeProblem problem() {
    return OdeProblem.builder(
            (t, y, k, ydot) -> {
              double initiation = k[0] * y[4]; // C2H6 → 2 CH3
              double transfer = k[1] * y[0] * y[4]; // CH3 + C2H6 → CH4 + C2H5
              double scission = k[2] * y[3]; // C2H5 → C2H4 + H
              double abstraction = k[3] * y[5] * y[4]; // H + C2H6 → H2 + C2H5
              double termination = k[4] * y[5] * y[5]; // 2 H → H2
              ydot[0] = 2 * initiation - transfer;
              ydot[1] = transfer;
              ydot[2] = scission;
              ydot[3] = transfer - scission + abstraction;
              ydot[4] = -initiation - transfer - abstraction;
              ydot[5] = scission - abstraction - 2 * termination;
              ydot[6] = abstraction + termination;
            })
        .initialState(0, 0, 0, 0, FEED, 0, 0)
        .parameters(1.14e-2, 1.19e6, 1.57e3, 9.72e8, 6.99e13)
        .build();
  }

  static Row row(Backend backend, double tolerance) {
    Sensitivities sensitivities =
        Sensitivities.allParameters().withCorrector(Sensitivities.Corrector.STAGGERED_DIRECT);
    // The paper's absolute tolerance is a hundredth of the relative one; here, in units of the
    // feed.
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(tolerance, FEED * tolerance / 100)
            .sensitivities(sensitivities)
            .build();
    Trajectory run = backend.solve(problem(), options, TIMES);
    Trajectory exact =
        backend.solve(
            problem(), IntegratorOptions.builder().tolerances(1e-10, 1e-20).build(), TIMES);
    Statistics work = run.statistics();
    List<Long> failedSteps = IntStream.range(0, 5).mapToObj(work::stepFailuresCausedBy).toList();
    return new Row(percentError(run, exact), work.steps(), failedSteps);
  }

  /** The paper's equation (5.1): the relative error, averaged over species and output times. */
  private static double percentError(Trajectory run, Trajectory exact) {
    double sum = 0;
    for (int k = 0; k < run.size(); k++) {
      double[] computed = run.state(k);
      double[] right = exact.state(k);
      for (int i = 0; i < right.length; i++) {
        sum += Math.abs(computed[i] / right[i] - 1) / right.length;
      }
    }
    return 100 * sum / run.size();
  }
}
