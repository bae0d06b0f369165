package org.sundials4j.catalogue;

import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolutionPoint;
import org.sundials4j.Structure;

/** Problems whose solutions and sensitivities are known exactly. */
public final class ClosedForms {
  private ClosedForms() {}

  static List<Case> cases() {
    return List.of(logistic(), oscillator(), heat(40));
  }

  /** y' = r y (1 − y/K), with the solution K / (1 + (K/y0 − 1) e^(−rt)). */
  public static Case logistic() {
    double r = 1.5;
    double capacity = 10;
    double y0 = 0.5;
    double end = 3;
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] * y[0] * (1 - y[0] / p[1]))
            .initialState(y0)
            .parameters(r, capacity)
            .quadratures(1, (t, y, p, qdot) -> qdot[0] = y[0])
            .build();
    double decay = Math.exp(-r * end);
    double y = capacity / (1 + (capacity / y0 - 1) * decay);
    double integral = capacity / r * Math.log(y0 / (y * decay));
    String source = "closed form: the logistic curve";
    return Case.of(
            "logistic growth",
            problem,
            Catalogue.tolerances(1e-9, 1e-12)
                .sensitivities(Sensitivities.allParameters().andAllInitialValues())
                .build(),
            end)
        .with(
            Reference.state(source, 7, end, y),
            Reference.sensitivity(source, 6.5, end, 0, end * y * (1 - y / capacity)),
            Reference.sensitivity(source, 6.5, end, 1, y * y * (1 - decay) / (capacity * capacity)),
            Reference.of(
                source,
                6.5,
                end,
                "dy/dy0",
                point -> point.initialStateSensitivity(0),
                y * y * decay / (y0 * y0)),
            Reference.of(source, 7, end, "q", SolutionPoint::quadrature, integral),
            Reference.of(
                source,
                6.5,
                end,
                "dq/dp[0]",
                point -> point.quadratureSensitivity(0),
                (y * end - integral) / r));
  }

  /** x'' = −ω² x from x = 1 at rest: cos ωt. */
  public static Case oscillator() {
    double omega = 2;
    double end = 10;
    OdeProblem problem =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[0] = y[1];
                  ydot[1] = -p[0] * p[0] * y[0];
                })
            .initialState(1, 0)
            .parameters(omega)
            .build();
    double cos = Math.cos(omega * end);
    double sin = Math.sin(omega * end);
    String source = "closed form: cos ωt";
    return Case.of(
            "harmonic oscillator",
            problem,
            Catalogue.tolerances(1e-10, 1e-12)
                .method(Method.adams())
                .sensitivities(Sensitivities.allParameters())
                .build(),
            end)
        .with(
            Reference.state(source, 7, end, cos, -omega * sin),
            Reference.sensitivity(source, 7, end, 0, -end * sin, -sin - omega * end * cos));
  }

  /**
   * u' = D u_xx − k u on interior points, zero at both ends, from two sine modes. Mode m of the
   * discrete problem decays at the rate k + D μ_m, where μ_m = (2/Δx)² sin²(mπΔx/2).
   */
  public static Case heat(int points) {
    double dx = 1.0 / (points + 1);
    double end = 0.5;
    OdeProblem problem =
        OdeProblem.builder(
                (t, u, p, udot) -> {
                  for (int i = 0; i < points; i++) {
                    double neighbours = (i > 0 ? u[i - 1] : 0) + (i < points - 1 ? u[i + 1] : 0);
                    udot[i] = p[0] * (neighbours - 2 * u[i]) / (dx * dx) - p[1] * u[i];
                  }
                })
            .initialState(heatModes(points, 0, mu -> 1))
            .parameters(0.2, 0.5)
            .structure(Structure.band(1, 1))
            .build();
    String source = "closed form: eigenvectors of the second difference";
    return Case.of(
            "heat equation",
            problem,
            Catalogue.tolerances(1e-8, 1e-12).sensitivities(Sensitivities.allParameters()).build(),
            end)
        .with(
            Reference.state(source, 5.5, end, heatModes(points, end, mu -> 1)),
            Reference.sensitivity(source, 5, end, 0, heatModes(points, end, mu -> -mu * end)),
            Reference.sensitivity(source, 5, end, 1, heatModes(points, end, mu -> -end)));
  }

  private static double[] heatModes(int points, double time, DoubleUnaryOperator factor) {
    double dx = 1.0 / (points + 1);
    double[] u = new double[points];
    for (int mode : new int[] {1, 4}) {
      double mu = Math.pow(2 / dx * Math.sin(mode * Math.PI * dx / 2), 2);
      for (int i = 0; i < points; i++) {
        u[i] +=
            factor.applyAsDouble(mu)
                * Math.exp(-(0.5 + 0.2 * mu) * time)
                * Math.sin(mode * Math.PI * (i + 1) * dx);
      }
    }
    return u;
  }
}
