package org.sundials4j.catalogue;

import java.util.Arrays;
import java.util.List;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;

/**
 * The pyrolysis of ethane at 923 K, the second example of Leis and Kramer (ACM TOMS 14, 1988). That
 * paper does not print its constants: those here were <b>not checked against a publication</b>, and
 * the reference values are computed, not published.
 */
public final class EthaneKinetics {
  private static final String SOURCE =
      "computed: SciPy's Radau at rtol 1e-10, from constants not checked against a publication";

  private static final int CH3 = 0;
  private static final int CH4 = 1;
  private static final int C2H4 = 2;
  private static final int C2H5 = 3;
  private static final int C2H6 = 4;
  private static final int H = 5;
  private static final int H2 = 6;

  /** The reactants and the products of each reaction. */
  private static final int[][][] REACTIONS = {
    {{C2H6}, {CH3, CH3}},
    {{CH3, C2H6}, {CH4, C2H5}},
    {{C2H5}, {C2H4, H}},
    {{H, C2H6}, {H2, C2H5}},
    {{H, H}, {H2}}
  };

  private EthaneKinetics() {}

  /**
   * Returns the problem for CH3, CH4, C2H4, C2H5, C2H6, H and H2, in mol, cm³ and s. The parameters
   * are the five rate constants, which were not checked against a publication.
   */
  public static OdeProblem problem() {
    return OdeProblem.builder((t, y, k, ydot) -> massAction(y, k, ydot))
        .initialState(0, 0, 0, 0, 5.951e-6, 0, 0)
        .parameters(1.14e-2, 1.19e6, 1.57e3, 9.72e8, 6.99e13)
        .build();
  }

  /** Returns the case with sensitivities to all rate constants, their equations supplied. */
  public static Case sensitivities() {
    OdeProblem supplied =
        problem().toBuilder()
            .sensitivityFunction((t, y, k, dy, dk, df) -> massActionDerivative(y, k, dy, dk, df))
            .build();
    return sensitivities("ethane, supplied derivatives", supplied);
  }

  static List<Case> cases() {
    return List.of(
        sensitivities(), sensitivities("ethane, sensitivities by differences", problem()));
  }

  private static Case sensitivities(String name, OdeProblem problem) {
    IntegratorOptions options =
        Catalogue.tolerances(1e-9, 1e-20).sensitivities(Sensitivities.allParameters()).build();
    return Case.of(name, problem, options, 1, 20)
        .with(ReferenceTable.read("ethane-other-rates").toArray(Reference[]::new))
        .with(
            Reference.state(
                SOURCE,
                6,
                1,
                1.914024e-8,
                1.129519e-7,
                2.699176e-7,
                1.866131e-10,
                5.614850e-6,
                3.024743e-11,
                2.135198e-7),
            byFirstRate(1, 0.999858, 0.976247, 0.680383, 0.661492, -0.044253, 0.477829, 0.602133),
            Reference.state(
                SOURCE,
                6,
                20,
                1.915966e-8,
                1.573646e-6,
                3.243461e-6,
                4.864436e-11,
                1.911088e-6,
                1.765515e-11,
                2.456654e-6),
            byFirstRate(20, 1.0, 0.643502, 0.323485, -0.209497, -0.818958, 0.090531, 0.220984));
  }

  /** The values have six decimals, which in the smallest are 4.9 significant digits. */
  private static Reference byFirstRate(double time, double... values) {
    return Reference.of(
        SOURCE, 4.9, time, "d ln y / d ln k1", point -> point.normalizedSensitivity(0), values);
  }

  private static void massAction(double[] y, double[] k, double[] ydot) {
    Arrays.fill(ydot, 0);
    for (int reaction = 0; reaction < REACTIONS.length; reaction++) {
      double rate = k[reaction];
      for (int reactant : REACTIONS[reaction][0]) {
        rate *= y[reactant];
      }
      advance(reaction, rate, ydot);
    }
  }

  private static void massActionDerivative(
      double[] y, double[] k, double[] dy, double[] dk, double[] df) {
    for (int reaction = 0; reaction < REACTIONS.length; reaction++) {
      double rate = k[reaction];
      double dRate = dk[reaction];
      for (int reactant : REACTIONS[reaction][0]) {
        dRate = dRate * y[reactant] + rate * dy[reactant];
        rate *= y[reactant];
      }
      advance(reaction, dRate, df);
    }
  }

  private static void advance(int reaction, double rate, double[] change) {
    for (int reactant : REACTIONS[reaction][0]) {
      change[reactant] -= rate;
    }
    for (int product : REACTIONS[reaction][1]) {
      change[product] += rate;
    }
  }
}
