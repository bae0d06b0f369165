package org.sundials4j.catalogue;

import java.util.List;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;

/**
 * Problems and reference values from F. Mazzia and C. Magherini, <i>Test Set for Initial Value
 * Problem Solvers</i>, release 2.4, University of Bari, 2008.
 */
public final class IvpTestSet {
  private static final String SOURCE = "published: Mazzia and Magherini (2008), Table ";
  private static final int BODIES = 7;

  private IvpTestSet() {}

  public static List<Case> cases() {
    return List.of(rober(), hires(), vdpol(), plei());
  }

  public static Case rober() {
    return Case.of(
            "ROBER", RobertsonKinetics.problem(), Catalogue.tolerances(1e-10, 1e-22).build(), 1e11)
        .with(
            Reference.state(
                SOURCE + "II.10.3",
                6,
                1e11,
                0.2083340149701255e-7,
                0.8333360770334713e-13,
                0.9999999791665050));
  }

  /** Eight reactants in a plant's response to light. */
  public static Case hires() {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, k, ydot) -> {
                  ydot[0] = -k[0] * y[0] + k[1] * y[1] + k[5] * y[2] + k[9];
                  ydot[1] = k[0] * y[0] - (k[1] + k[2]) * y[1];
                  ydot[2] = -(k[0] + k[5]) * y[2] + k[1] * y[3] + k[4] * y[4];
                  ydot[3] = k[2] * y[1] + k[0] * y[2] - (k[1] + k[3]) * y[3];
                  ydot[4] = -(k[0] + k[4]) * y[4] + k[1] * (y[5] + y[6]);
                  ydot[5] =
                      -k[6] * y[5] * y[7] + k[7] * y[3] + k[0] * y[4] - k[1] * y[5] + k[7] * y[6];
                  ydot[6] = k[6] * y[5] * y[7] - (k[1] + k[7] + k[8]) * y[6];
                  ydot[7] = -ydot[6];
                })
            .initialState(1, 0, 0, 0, 0, 0, 0, 0.0057)
            .parameters(1.71, 0.43, 8.32, 0.69, 0.035, 8.32, 280, 0.69, 0.69, 0.0007)
            .build();
    return Case.of("HIRES", problem, Catalogue.tolerances(1e-10, 1e-14).build(), 321.8122)
        .with(
            Reference.state(
                SOURCE + "II.1.1",
                6,
                321.8122,
                0.7371312573325668e-3,
                0.1442485726316185e-3,
                0.5888729740967575e-4,
                0.1175651343283149e-2,
                0.2386356198831331e-2,
                0.6238968252742796e-2,
                0.2849998395185769e-2,
                0.2850001604814231e-2));
  }

  /** Van der Pol's oscillator, with relaxation a million times faster than its period. */
  public static Case vdpol() {
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = y[1];
                  ydot[1] = ((1 - y[0] * y[0]) * y[1] - y[0]) / p[0];
                })
            .initialState(2, 0)
            .parameters(1e-6)
            .build();
    return Case.of("VDPOL", problem, Catalogue.tolerances(1e-10, 1e-10).build(), 2)
        .with(Reference.state(SOURCE + "II.8.3", 6, 2, 1.706167732170483, -0.8928097010247975));
  }

  /**
   * Seven stars in a plane, with close encounters. The state is x, y, x', y'; p holds the masses.
   */
  @SuppressWarnings("FloatingPointLiteralPrecision") // The digits are as published.
  public static Case plei() {
    OdeProblem problem =
        OdeProblem.builder(IvpTestSet::gravitate)
            .initialState(
                3, 3, -1, -3, 2, -2, 2, 3, -3, 2, 0, 0, -4, 4, 0, 0, 0, 0, 0, 1.75, -1.5, 0, 0, 0,
                -1.25, 1, 0, 0)
            .parameters(1, 2, 3, 4, 5, 6, 7)
            .build();
    return Case.of(
            "PLEI", problem, Catalogue.tolerances(1e-10, 1e-14).method(Method.adams()).build(), 3)
        .with(
            Reference.state(
                SOURCE + "II.6.2",
                6,
                3,
                0.3706139143970502,
                3.237284092057233,
                -3.222559032418324,
                0.6597091455775310,
                0.3425581707156584,
                1.562172101400631,
                -0.7003092922212495,
                -3.943437585517392,
                -3.271380973972550,
                5.225081843456543,
                -2.590612434977470,
                1.198213693392275,
                -0.2429682344935824,
                1.091449240428980,
                3.417003806314313,
                1.354584501625501,
                -2.590065597810775,
                2.025053734714242,
                -1.155815100160448,
                -0.8072988170223021,
                0.5952396354208710,
                -3.741244961234010,
                0.3773459685750630,
                0.9386858869551073,
                0.3667922227200571,
                -0.3474046353808490,
                2.344915448180937,
                -1.947020434263292));
  }

  private static void gravitate(double t, double[] y, double[] mass, double[] ydot) {
    System.arraycopy(y, 2 * BODIES, ydot, 0, 2 * BODIES);
    for (int i = 0; i < BODIES; i++) {
      for (int j = 0; j < i; j++) {
        double dx = y[j] - y[i];
        double dy = y[BODIES + j] - y[BODIES + i];
        double square = dx * dx + dy * dy;
        double pull = 1 / (square * Math.sqrt(square));
        ydot[2 * BODIES + i] += mass[j] * dx * pull;
        ydot[3 * BODIES + i] += mass[j] * dy * pull;
        ydot[2 * BODIES + j] -= mass[i] * dx * pull;
        ydot[3 * BODIES + j] -= mass[i] * dy * pull;
      }
    }
  }
}
