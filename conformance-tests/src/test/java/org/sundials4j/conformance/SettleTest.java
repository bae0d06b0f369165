package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.sundials4j.conformance.Odes.failure;
import static org.sundials4j.conformance.Roots.DEFAULTS;
import static org.sundials4j.conformance.Roots.bothDerivatives;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import org.sundials4j.Backend;
import org.sundials4j.Event;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.SolverException;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Structure;
import org.sundials4j.catalogue.RobertsonKinetics;

/** The state that a solution tends to, against closed forms. */
class SettleTest {
  /** Stable at 0 and 1, and unstable at 1/2. */
  private static double bistable(double y) {
    return y * (y - 0.5) * (1 - y);
  }

  private static OdeProblem.Builder ode(OdeFunction f, double... start) {
    return OdeProblem.builder(f).initialState(start);
  }

  private static OdeProblem scalar(DoubleUnaryOperator f, double start) {
    return ode((t, y, p, ydot) -> ydot[0] = f.applyAsDouble(y[0]), start).build();
  }

  private static double limit(Backend backend, DoubleUnaryOperator f, double start) {
    return backend.settle(scalar(f, start), DEFAULTS).state()[0];
  }

  private static SolverException none(Backend backend, OdeProblem problem) {
    return failure(Reason.NO_STEADY_STATE, () -> backend.settle(problem, DEFAULTS));
  }

  /** The roots of p + y (1 − y) are (1 ± √(1 + 4 p)) / 2. */
  @OnEachBackend
  void itIsTheRootThatTheSolutionReaches(Backend backend) {
    OdeProblem immigration =
        ode((t, y, p, ydot) -> ydot[0] = p[0] + y[0] * (1 - y[0]), 0).parameters(0.1).build();
    double root = Math.sqrt(1.4);
    for (NonlinearOptions options : bothDerivatives()) {
      NonlinearSolution rest = backend.settle(immigration, options);
      assertThat(rest.state()[0]).isCloseTo((1 + root) / 2, within(1e-14));
      assertThat(rest.sensitivity(0)[0]).isCloseTo(1 / root, within(1e-10));
    }
    assertThat(backend.steadyState(immigration, DEFAULTS).state()[0]).isNegative();
    IntegratorOptions loose = IntegratorOptions.builder().tolerances(1e-3, 1e-3).build();
    assertThat(backend.settle(immigration, DEFAULTS, loose).state()[0])
        .isCloseTo((1 + root) / 2, within(1e-14));
  }

  @OnEachBackend
  void itLeavesAnUnstableRootOnTheRightSide(Backend backend) {
    for (double rate : new double[] {1e-12, 1, 1e9}) {
      assertThat(limit(backend, y -> rate * y * (1 - y), 1e-14)).isCloseTo(1, within(1e-14));
      assertThat(limit(backend, y -> rate * (1e-20 + y * (1 - y)), 0)).isCloseTo(1, within(1e-14));
      assertThat(limit(backend, y -> rate * y * (1 - y * y), -1e-40)).isCloseTo(-1, within(1e-14));
      DoubleUnaryOperator f = y -> rate * bistable(y);
      assertThat(limit(backend, f, 0.5 + 1e-13)).isCloseTo(1, within(1e-14));
      assertThat(limit(backend, f, 0.5 - 1e-13)).isZero();
    }
  }

  @OnEachBackend
  void itPassesASaddleAndAGhost(Backend backend) {
    for (double rate : new double[] {1e-2, 1, 1e12}) {
      OdeProblem saddle =
          ode(
                  (t, y, p, ydot) -> {
                    ydot[0] = bistable(y[0]);
                    ydot[1] = rate * (y[0] - y[1]);
                  },
                  0.5 + 1e-12,
                  7)
              .build();
      assertThat(backend.settle(saddle, DEFAULTS).state())
          .containsExactly(new double[] {1, 1}, within(1e-13));
    }
    assertThat(limit(backend, y -> (1e-14 + (y - 1) * (y - 1)) * (3 - y), 0))
        .isCloseTo(3, within(1e-13));
    assertThat(limit(backend, y -> (y - 1) * (y - 1) * (3 - y), 0)).isCloseTo(1, within(1e-12));
  }

  @OnEachBackend
  void aSlowModeIsFollowedBehindAFastOne(Backend backend) {
    OdeFunction apart =
        (t, y, p, ydot) -> {
          ydot[0] = 1e9 * (y[1] - y[0]);
          ydot[1] = 1e-12 * (p[0] - y[1]);
        };
    OdeFunction leaking =
        (t, y, p, ydot) -> {
          ydot[0] = 1e3 * (y[1] - y[0]) + 1e-6 * (p[0] - y[0]);
          ydot[1] = 1e3 * (y[0] - y[1]);
        };
    for (OdeFunction f : List.of(apart, leaking)) {
      for (NonlinearOptions options : bothDerivatives()) {
        NonlinearSolution rest = backend.settle(ode(f, 5, 0).parameters(1).build(), options);
        assertThat(rest.state()).containsExactly(new double[] {1, 1}, within(1e-7));
        assertThat(rest.sensitivity(0)).containsExactly(new double[] {1, 1}, within(1e-6));
      }
    }
  }

  @OnEachBackend
  void aLimitThatIsApproachedSlowlyIsExact(Backend backend) {
    assertThat(limit(backend, y -> -y * y * y, 1)).isZero();
    assertThat(backend.settle(RobertsonKinetics.problem(), DEFAULTS).state())
        .containsExactly(new double[] {0, 0, 1}, within(1e-11));
    OdeProblem ringing =
        ode(
                (t, y, p, ydot) -> {
                  ydot[0] = y[1];
                  ydot[1] = 2 - y[0] - 0.02 * y[1];
                },
                0,
                0)
            .build();
    assertThat(backend.settle(ringing, DEFAULTS).state())
        .containsExactly(new double[] {2, 0}, within(1e-13));
  }

  /** A + B ⇌ C from (p₀, 2, 0) ends where p₁ (p₀ − c)(2 − c) = c. */
  @OnEachBackend
  void conservedTotalsCarryTheirSensitivities(Backend backend) {
    OdeProblem binding =
        OdeProblem.builder(
                (t, y, p, ydot) -> {
                  ydot[2] = p[1] * y[0] * y[1] - y[2];
                  ydot[0] = -ydot[2];
                  ydot[1] = -ydot[2];
                })
            .initialState(
                3,
                (p, y) -> {
                  y[0] = p[0];
                  y[1] = 2;
                })
            .parameters(2, 1)
            .build();
    double third = 1.0 / 3;
    for (NonlinearOptions options : bothDerivatives()) {
      NonlinearSolution rest = backend.settle(binding, options);
      assertThat(rest.state()).containsExactly(new double[] {1, 1, 1}, within(1e-12));
      assertThat(rest.sensitivity(0))
          .containsExactly(new double[] {2 * third, -third, third}, within(1e-9));
      assertThat(rest.sensitivity(1))
          .containsExactly(new double[] {-third, -third, third}, within(1e-9));
    }
  }

  /** Kermack and McKendrick's final size: ln S = −R₀ (1 − S), so S = 1/2 at R₀ = 2 ln 2. */
  @OnEachBackend
  void anEpidemicRunsItsCourseFromOneCase(Backend backend) {
    double r0 = 2 * Math.log(2);
    OdeProblem epidemic =
        ode(
                (t, y, p, ydot) -> {
                  ydot[0] = -p[0] * y[0] * y[1];
                  ydot[1] = p[0] * y[0] * y[1] - y[1];
                },
                1,
                1e-14)
            .parameters(r0)
            .build();
    for (NonlinearOptions options : bothDerivatives()) {
      NonlinearSolution rest = backend.settle(epidemic, options);
      assertThat(rest.state()).containsExactly(new double[] {0.5, 0}, within(1e-6));
      assertThat(rest.sensitivity(0)[0]).isCloseTo(-0.5 / (2 - r0), withinPercentage(1e-3));
    }
  }

  /** Between outbreaks the infected fall far below the tolerance; they end at (1/R₀, μ (1 − S)). */
  @OnEachBackend
  void aSpeciesThatAllButVanishesRecovers(Backend backend) {
    OdeProblem endemic =
        ode(
                (t, y, p, ydot) -> {
                  ydot[0] = 1e-3 * (1 - y[0]) - 3 * y[0] * y[1];
                  ydot[1] = 3 * y[0] * y[1] - y[1];
                },
                1,
                1e-3)
            .build();
    assertThat(backend.settle(endemic, DEFAULTS).state())
        .containsExactly(new double[] {1.0 / 3, 2e-3 / 3}, within(1e-14));
  }

  /** The predator could live on the prey at its capacity p₀, but there is none. */
  @OnEachBackend
  void anAbsentSpeciesStaysAbsent(Backend backend) {
    OdeFunction predation =
        (t, y, p, ydot) -> {
          ydot[0] = y[0] * (y[1] - 0.1 - y[0]);
          ydot[1] = 1e-3 * (p[0] - y[1]) - 1e3 * y[0] * y[1];
        };
    OdeProblem alone = ode(predation, 0, 3).parameters(1).build();
    for (NonlinearOptions options : bothDerivatives()) {
      NonlinearSolution rest = backend.settle(alone, options);
      assertThat(rest.state()[0]).isZero();
      assertThat(rest.state()[1]).isCloseTo(1, within(1e-14));
      assertThat(rest.sensitivity(0)).containsExactly(new double[] {0, 1}, within(1e-10));
      OdeProblem seeded = alone.toBuilder().initialState(2, (p, y) -> y[0] = p[0] - 1).build();
      failure(Reason.NOT_DIFFERENTIABLE, () -> backend.settle(seeded, options));
    }
    OdeProblem released =
        scalar(y -> y * (1 - y), 0).toBuilder()
            .event(Event.when((t, y, p) -> t - 1e6).then((t, y, p) -> y[0] += 1e-3))
            .build();
    assertThat(backend.settle(released, DEFAULTS).state()[0]).isCloseTo(1, within(1e-14));
  }

  @OnEachBackend
  void anyOtherUnstableRootIsRefused(Backend backend) {
    assertThat(none(backend, scalar(SettleTest::bistable, 0.5)))
        .hasMessageContainingAll("unstable", "0.250");
    assertThat(backend.steadyState(scalar(SettleTest::bistable, 0.5), DEFAULTS).state())
        .containsExactly(0.5);
    OdeProblem onTheStableManifold =
        ode(
                (t, y, p, ydot) -> {
                  ydot[0] = bistable(y[0]);
                  ydot[1] = 1 - y[1];
                },
                0.5,
                0)
            .build();
    assertThat(none(backend, onTheStableManifold)).hasMessageContaining("stable manifold");
  }

  /** The Brusselator's only root (1, b) is an unstable focus for b between 2 and 4. */
  private static OdeProblem brusselator(double b, double offset) {
    return ode(
            (t, y, p, ydot) -> {
              ydot[0] = 1 + y[0] * y[0] * y[1] - (b + 1) * y[0];
              ydot[1] = b * y[0] - y[0] * y[0] * y[1];
            },
            1 + offset,
            b)
        .build();
  }

  @OnEachBackend
  void oscillationAndGrowthAreNamed(Backend backend) {
    for (double offset : new double[] {1, 1e-12}) {
      SolverException cycle = none(backend, brusselator(3, offset));
      assertThat(cycle).hasMessageContaining("limit cycle");
      assertThat(cycle.statistics().steps()).isLessThan(30_000);
      assertThat(backend.settle(brusselator(1.9, offset), DEFAULTS).state())
          .containsExactly(new double[] {1, 1.9}, within(1e-13));
    }
    for (DoubleUnaryOperator f : List.<DoubleUnaryOperator>of(y -> y, y -> y * y, y -> 1e-14)) {
      SolverException growth = none(backend, scalar(f, 1));
      assertThat(growth).hasMessageContaining("grows");
      assertThat(growth.statistics().steps()).isLessThan(5000);
    }
  }

  @OnEachBackend
  void anInputThatEndsIsWaitedFor(Backend backend) {
    OdeProblem driven =
        ode((t, y, p, ydot) -> ydot[0] = (t < 100 * Math.PI ? Math.sin(t) : 0) + 2 - y[0], 0)
            .build();
    assertThat(backend.settle(driven, DEFAULTS).state()[0]).isCloseTo(2, within(1e-14));
  }

  @OnEachBackend
  void aFoldHasNoSensitivities(Backend backend) {
    OdeProblem fold = ode((t, y, p, ydot) -> ydot[0] = p[0] - y[0] * y[0], 1).parameters(0).build();
    assertThat(backend.settle(fold, DEFAULTS).state()[0]).isZero();
    for (NonlinearOptions options : bothDerivatives()) {
      assertThat(failure(Reason.NO_STEADY_STATE, () -> backend.settle(fold, options)))
          .hasMessageContaining("sensitivity to parameter 0");
    }
  }

  /** A uniform state is unstable to one mode among many, which the Krylov space must find. */
  @OnEachBackend
  void aLargeSystemLeavesItsUnstableRoot(Backend backend) {
    double[] start = new double[200];
    Arrays.fill(start, 0.5);
    OdeProblem rod =
        ode(
                (t, y, p, ydot) -> {
                  for (int i = 0; i < y.length; i++) {
                    double sides = y[Math.max(i - 1, 0)] + y[Math.min(i + 1, y.length - 1)];
                    ydot[i] = sides - 2 * y[i] + 5e-3 * bistable(y[i]);
                  }
                },
                start)
            .structure(Structure.band(1, 1))
            .build();
    assertThat(none(backend, rod)).hasMessageContaining("unstable");
    Arrays.fill(start, 0.5 + 1e-11);
    assertThat(DoubleStream.of(backend.settle(rod.withInitialState(start), DEFAULTS).state()))
        .allSatisfy(y -> assertThat(y).isCloseTo(1, within(1e-10)));
  }

  /** Three cells on two processes exchange with their mean, and hold the total 3 p. */
  @OnEachBackend
  void theUnknownsMayBeSpreadOverProcesses(Backend backend) {
    List<NonlinearSolution> parts =
        ThreadRank.onEach(
            2,
            space -> {
              boolean first = space.rank() == 0;
              OdeProblem mixing =
                  OdeProblem.builder(
                          (t, y, p, ydot) -> {
                            double mean = space.sum(DoubleStream.of(y).sum()) / 3;
                            Arrays.setAll(ydot, i -> mean - y[i]);
                          })
                      .initialState(first ? 1 : 2, (p, y) -> y[0] = first ? 3 * p[0] : 0)
                      .parameters(2)
                      .vectorSpace(space)
                      .build();
              return backend.settle(mixing, Roots.SENSITIVE);
            });
    for (NonlinearSolution part : parts) {
      assertThat(part.state()[0]).isCloseTo(2, within(1e-9));
      assertThat(part.sensitivity(0)[0]).isCloseTo(1, within(1e-7));
    }
  }
}
