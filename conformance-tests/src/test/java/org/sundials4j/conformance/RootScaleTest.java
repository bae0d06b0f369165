package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sundials4j.conformance.Odes.failure;
import static org.sundials4j.conformance.Roots.DEFAULTS;
import static org.sundials4j.conformance.Roots.bothDerivatives;
import static org.sundials4j.conformance.Roots.scalar;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import org.sundials4j.Backend;
import org.sundials4j.Constraint;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.OdeProblem;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;

/** Roots and steady states whose unknowns and residuals are far from size one. */
class RootScaleTest {
  private static final int DRAWS = Integer.getInteger("conformance.draws", 25);

  /** A pathway in plain units: supply, saturating conversion, dimerization and decay. */
  private static final double[] ROOT = {1, 2, 4};

  private static final double[] START = {0.5, 1, 0};

  /** The derivative of the root by the supply, at a supply of 4. */
  private static final double[] SLOPES = {0.5, 0.25, 1};

  /** Returns the pathway with each unknown, each equation and the supply in a unit of its own. */
  private static NonlinearFunction pathway(double[] units, double[] rowUnits, double supplyUnit) {
    return (u, p, f) -> {
      double conversion = 8 * u[0] / (units[0] + u[0]);
      double dimerization = (u[1] / units[1]) * (u[1] / units[1]);
      f[0] = rowUnits[0] * (p[0] / supplyUnit - conversion);
      f[1] = rowUnits[1] * (conversion - dimerization);
      f[2] = rowUnits[2] * (dimerization - u[2] / units[2]);
    };
  }

  private static double[] units(SplittableRandom random, int count, boolean mixed) {
    double shared = random.nextDouble(-15, 12);
    return random.doubles(count, -15, 12).map(e -> Math.pow(10, mixed ? e : shared)).toArray();
  }

  private static double[] times(double[] values, double[] units) {
    double[] product = new double[values.length];
    Arrays.setAll(product, i -> values[i] * units[i]);
    return product;
  }

  private static void checkPathway(NonlinearSolution root, double[] units, double supplyUnit) {
    for (int i = 0; i < ROOT.length; i++) {
      assertThat(root.state()[i] / units[i]).isCloseTo(ROOT[i], within(1e-8));
      assertThat(root.sensitivity(0)[i] * supplyUnit / units[i]).isCloseTo(SLOPES[i], within(1e-7));
    }
  }

  @OnEachBackend
  void unitsChangeNoRoot(Backend backend) {
    SplittableRandom random = new SplittableRandom(14);
    int refused = 0;
    for (int draw = 0; draw < DRAWS; draw++) {
      double[] units = units(random, 3, draw % 2 == 0);
      double[] rowUnits = units(random, 3, draw % 3 == 0);
      double supplyUnit = units(random, 1, false)[0];
      NonlinearProblem problem =
          NonlinearProblem.builder(pathway(units, rowUnits, supplyUnit))
              .initialGuess(times(START, units))
              .parameters(4 * supplyUnit)
              .build();
      RootFunctional last = RootFunctional.of((u, p) -> u[2] * u[2]);
      for (NonlinearOptions options : bothDerivatives()) {
        RootGradient gradient;
        try {
          gradient = backend.gradient(problem, options, last);
        } catch (SolverException e) {
          refused++;
          assertThat(e).hasMessageContainingAll("typicalState", "typicalResidual");
          NonlinearOptions advised =
              options.toBuilder().typicalState(units).typicalResidual(rowUnits).build();
          gradient = backend.gradient(problem, advised, last);
        }
        checkPathway(gradient.root(), units, supplyUnit);
        assertThat(gradient.byParameters()[0] * supplyUnit / units[2] / units[2])
            .isCloseTo(8, within(1e-6));
      }
    }
    assertThat(refused).isLessThan(DRAWS / 3);
  }

  @OnEachBackend
  void unitsChangeNoSteadyState(Backend backend) {
    SplittableRandom random = new SplittableRandom(15);
    for (int draw = 0; draw < DRAWS; draw++) {
      double[] units = units(random, 3, draw % 2 == 0);
      double rate = Math.pow(10, random.nextDouble(-12, 9));
      double supplyUnit = units(random, 1, false)[0];
      NonlinearFunction rates =
          pathway(units, times(units, new double[] {rate, rate, rate}), supplyUnit);
      OdeProblem problem =
          OdeProblem.builder((t, y, p, ydot) -> rates.evaluate(y, p, ydot))
              .initialState(draw % 3 == 0 ? new double[3] : times(START, units))
              .parameters(4 * supplyUnit)
              .constraints(draw % 3 == 0 ? Constraint.NON_NEGATIVE : Constraint.NONE)
              .build();
      for (NonlinearOptions options : bothDerivatives()) {
        checkPathway(backend.settle(problem, options), units, supplyUnit);
        checkPathway(backend.steadyState(problem, options), units, supplyUnit);
      }
    }
  }

  @OnEachBackend
  void aSmallResidualIsNoProof(Backend backend) {
    OdeProblem recombination =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = p[0] - 1e6 * y[0] * y[0])
            .initialState(3e-9)
            .parameters(1e-12)
            .build();
    for (NonlinearOptions options : bothDerivatives()) {
      NonlinearSolution rest = backend.steadyState(recombination, options);
      assertThat(rest.state()[0]).isCloseTo(1e-9, withinPercentage(1e-7));
      assertThat(rest.sensitivity(0)[0]).isCloseTo(500, withinPercentage(1e-6));
    }
    assertThat(backend.solve(scalar(x -> x * x - 1e-30, 1), DEFAULTS).state()[0])
        .isCloseTo(1e-15, withinPercentage(1e-7));
    assertThat(backend.solve(scalar(x -> x * (x - 1e-12), 1), DEFAULTS).state()[0])
        .isCloseTo(1e-12, withinPercentage(1e-7));
    for (DoubleUnaryOperator rootless :
        List.<DoubleUnaryOperator>of(x -> x * x + 1e-30, Math::exp, x -> 1 / x)) {
      assertThat(failure(Reason.STALLED, () -> backend.solve(scalar(rootless, 1), DEFAULTS)))
          .hasMessageContaining("no root");
    }
  }

  @OnEachBackend
  void aZeroGuessFindsAnyScale(Backend backend) {
    for (double size : new double[] {1e-15, 1e-10, 1e12}) {
      assertThat(backend.solve(scalar(x -> x / (size + x) - 0.25, 0), DEFAULTS).state()[0])
          .isCloseTo(size / 3, withinPercentage(1e-7));
    }
  }

  @OnEachBackend
  void zeroAndMultipleRootsAreFound(Backend backend) {
    for (DoubleUnaryOperator f :
        List.<DoubleUnaryOperator>of(Math::sin, x -> x * x, x -> Math.pow(x, 5))) {
      assertThat(backend.solve(scalar(f, 1), DEFAULTS).state()[0]).isZero();
    }
    assertThat(backend.solve(scalar(x -> (x - 1) * (x - 1), 3), DEFAULTS).state()[0])
        .isCloseTo(1, within(1e-7));
    // Rounding errors of 1e-15 blur these roots by their cube root, and by themselves.
    assertThat(backend.solve(scalar(x -> ((x - 3) * x + 3) * x - 1, 3), DEFAULTS).state()[0])
        .isCloseTo(1, within(3e-5));
    assertThat(backend.solve(scalar(x -> Math.exp(x) - 1 - 1e-12, 1), DEFAULTS).state()[0])
        .isCloseTo(1e-12, within(1e-15));
  }

  /** With c = p₁ p₄ / (p₂ + p₄), dy₀/dp₀ = 1 / (p₃ + c p₅ / (p₅ + y₀)²). */
  @OnEachBackend
  void aHugeUnknownBesideATinyOneHasSensitivities(Backend backend) {
    OdeProblem uptake =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  double v = p[1] * y[0] / (p[5] + y[0]) - p[2] * y[1];
                  ydot[0] = p[0] - v - p[3] * y[0];
                  ydot[1] = v - p[4] * y[1];
                })
            .initialState(1, 1)
            .parameters(1e7, 100, 0.1, 0.1, 1e7, 1e4)
            .build();
    for (NonlinearOptions options : bothDerivatives()) {
      for (NonlinearSolution rest :
          List.of(backend.steadyState(uptake, options), backend.settle(uptake, options))) {
        assertThat(rest.sensitivity(0)[0]).isCloseTo(10 - 1e-8, within(1e-9));
      }
    }
  }
}
