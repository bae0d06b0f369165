package org.sundials4j.catalogue;

import java.util.List;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;

/** Robertson's three reactions, whose rates span nine orders of magnitude. */
public final class RobertsonKinetics {
  private static final String TIGHT =
      "computed: SciPy's LSODA on the exact sensitivity equations, good to 8 digits";

  private RobertsonKinetics() {}

  /** Returns the problem with only f supplied. */
  public static OdeProblem problem() {
    return OdeProblem.builder(
            (t, y, k, ydot) -> {
              ydot[0] = -k[0] * y[0] + k[1] * y[1] * y[2];
              ydot[2] = k[2] * y[1] * y[1];
              ydot[1] = -ydot[0] - ydot[2];
            })
        .initialState(1, 0, 0)
        .parameters(0.04, 1e4, 3e7)
        .build();
  }

  /** Returns the problem with its Jacobian and sensitivity equations supplied. */
  public static OdeProblem withDerivatives() {
    return problem().toBuilder()
        .jacobian(
            (t, y, k, jac) -> {
              double[] first = {-k[0], k[1] * y[2], k[1] * y[1]};
              double[] last = {0, 2 * k[2] * y[1], 0};
              for (int j = 0; j < 3; j++) {
                jac.set(0, j, first[j]);
                jac.set(1, j, -first[j] - last[j]);
                jac.set(2, j, last[j]);
              }
            })
        .sensitivityFunction(
            (t, y, k, dy, dk, df) -> {
              df[0] =
                  -dk[0] * y[0]
                      - k[0] * dy[0]
                      + dk[1] * y[1] * y[2]
                      + k[1] * (dy[1] * y[2] + y[1] * dy[2]);
              df[2] = dk[2] * y[1] * y[1] + 2 * k[2] * y[1] * dy[1];
              df[1] = -df[0] - df[2];
            })
        .build();
  }

  /** Returns the case with sensitivities to the three rate constants, by differences. */
  public static Case sensitivities() {
    return sensitivities("Robertson, sensitivities by differences", problem());
  }

  static List<Case> cases() {
    return List.of(
        sensitivities(), sensitivities("Robertson, supplied derivatives", withDerivatives()));
  }

  private static Case sensitivities(String name, OdeProblem problem) {
    IntegratorOptions options =
        Catalogue.tolerances(1e-9, 1e-18).sensitivities(Sensitivities.allParameters()).build();
    return Case.of(name, problem, options, 40, 4e7)
        .with(
            Reference.state(TIGHT, 6, 40, 7.1582707e-1, 9.1855348e-6, 2.8416375e-1),
            Reference.sensitivity(TIGHT, 6, 40, 0, -4.2475588, 4.5911963e-5, 4.2475129),
            Reference.sensitivity(TIGHT, 6, 40, 1, 1.3730808e-5, -2.3571921e-10, -1.3730572e-5),
            Reference.sensitivity(TIGHT, 6, 40, 2, -2.2883551e-9, -1.1380595e-13, 2.2884689e-9),
            Reference.state(TIGHT, 6, 4e7, 5.2030718e-5, 2.0813357e-10, 9.9994797e-1),
            Reference.sensitivity(TIGHT, 6, 4e7, 0, -2.5991436e-3, -5.1943073e-9, 2.5991488e-3),
            Reference.sensitivity(TIGHT, 6, 4e7, 1, 1.0396511e-8, 2.0776989e-14, -1.0396532e-8),
            Reference.sensitivity(TIGHT, 6, 4e7, 2, -1.7327553e-12, -6.9317382e-18, 1.7327622e-12));
  }
}
