package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.RootFunctional;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.autodiff.AutoDiff;
import org.sundials4j.catalogue.Bratu;
import org.sundials4j.catalogue.Case;
import org.sundials4j.catalogue.CellRates;
import org.sundials4j.catalogue.GradientCase;
import org.sundials4j.catalogue.LargeModels;
import org.sundials4j.catalogue.MinpackSystems;
import org.sundials4j.catalogue.RobertsonKinetics;

/** The catalogue derives as it is written, and solves with what it is given. */
class AutoDiffCatalogueTest {

  @ParameterizedTest
  @MethodSource("org.sundials4j.catalogue.Catalogue#odes")
  void odeMatchesDifferencesAndItsOwnDerivatives(Case each) {
    OdeProblem given = each.problem();
    OdeProblem derived = AutoDiff.derive(given);
    SplittableRandom random = new SplittableRandom(3);
    int size = given.size();
    double t = given.initialTime() + 0.3 * (each.outputTimes()[0] - given.initialTime());
    double[] y = DerivativeChecks.near(given.initialState(), random);
    double[] p = DerivativeChecks.near(given.parameters(), random);
    double[] dy = DerivativeChecks.direction(y, random);
    double[] dp = DerivativeChecks.direction(p, random);
    DerivativeChecks.assertConsistent(derived, t, y, p, random);
    int count = given.quadratureCount();
    if (count > 0) {
      DerivativeChecks.assertDirectional(
          given.quadratureFunction().orElseThrow(),
          derived.quadratureSensitivityFunction().orElseThrow(),
          count,
          t,
          y,
          p,
          random);
    }
    if (given.jacobian().isPresent()) {
      double[][] expected = DerivativeChecks.jacobian(given, t, y, p);
      double[][] actual = DerivativeChecks.jacobian(derived, t, y, p);
      IntStream.range(0, size)
          .forEach(i -> DerivativeChecks.assertClose(actual[i], expected[i], 1e-13));
    }
    assertSame(
        given,
        derived,
        size,
        OdeProblem::jacobianProduct,
        (f, out) -> f.evaluate(t, y, p, dy, out));
    assertSame(
        given,
        derived,
        size,
        OdeProblem::sensitivityFunction,
        (f, out) -> f.evaluate(t, y, p, dy, dp, out));
    assertSame(
        given,
        derived,
        count,
        OdeProblem::quadratureSensitivityFunction,
        (f, out) -> f.evaluate(t, y, p, dy, dp, out));
    assertSame(
        given,
        derived,
        size,
        OdeProblem::initialStateDerivative,
        (f, out) -> f.evaluate(p, dp, out));
  }

  @ParameterizedTest
  @MethodSource("org.sundials4j.catalogue.MinpackSystems#all")
  void systemMatchesDifferences(MinpackSystems.Entry entry) {
    assertConsistent(AutoDiff.derive(entry.from(1)));
  }

  @OnEachBackend
  void bratuFindsItsOwnStructureAndGradient(Backend backend) {
    NonlinearProblem given = Bratu.problem(15);
    NonlinearProblem derived =
        AutoDiff.derive(given.toBuilder().structure(Structure.dense()).build());
    assertThat(derived.structure()).isEqualTo(given.structure());
    assertConsistent(derived);
    RootFunctional centre = RootFunctional.of((u, p) -> p[0] * u[112] * u[112]);
    NonlinearOptions options = NonlinearOptions.defaults();
    DerivativeChecks.assertClose(
        backend.gradient(derived, options, AutoDiff.derive(centre, derived)).byParameters(),
        backend.gradient(given, options, centre).byParameters(),
        1e-5);
  }

  @ParameterizedTest
  @MethodSource("org.sundials4j.catalogue.GradientCase#all")
  void gradientMatchesTheOneByDifferences(GradientCase each) {
    Backend backend = Sundials.backend("java");
    OdeProblem problem = AutoDiff.derive(each.problem());
    Gradient exact =
        backend.gradient(problem, each.options(), AutoDiff.derive(each.objective(), problem));
    Gradient differenced = each.solve(backend);
    DerivativeChecks.assertClose(exact.byParameters(), differenced.byParameters(), 1e-3);
    DerivativeChecks.assertClose(exact.byInitialState(), differenced.byInitialState(), 1e-3);
  }

  @Test
  void transposedProductsMatchTheSuppliedOnes() {
    OdeProblem given = CellRates.withAdjoint(500);
    SplittableRandom random = new SplittableRandom(3);
    double[] y = DerivativeChecks.near(given.initialState(), random);
    double[] p = DerivativeChecks.near(given.parameters(), random);
    double[] lambda = DerivativeChecks.direction(y, random);
    OdeProblem derived = AutoDiff.derive(given);
    assertSame(
        given,
        derived,
        y.length,
        OdeProblem::adjointFunction,
        (f, out) -> f.evaluate(0, y, p, lambda, out, new double[p.length]));
    assertSame(
        given,
        derived,
        p.length,
        OdeProblem::adjointFunction,
        (f, out) -> f.evaluate(0, y, p, lambda, new double[y.length], out));
  }

  /** Closed form: y' = −3 k y has dy(1)/dk = −3 e^(−3) at k = 1. */
  @OnEachBackend
  void newFunctionDoesNotKeepTheOldDerivatives(Backend backend) {
    OdeProblem changed =
        AutoDiff.derive(Odes.decay().build()).toBuilder()
            .function((t, y, p, ydot) -> ydot[0] = -3 * p[0] * y[0])
            .build();
    assertThat(backend.solve(changed, Odes.sensitive().build(), 1).sensitivity(0, 0)[0])
        .isCloseTo(-3 * Math.exp(-3), within(1e-8));
  }

  @Test
  void gradientDerivesItsObjective() {
    int[] calls = {0};
    Objective objective =
        Objective.terminal(
            1,
            (t, y, p) -> {
              calls[0]++;
              return y[50] * y[51];
            });
    Gradient gradient =
        Sundials.backend("java")
            .gradient(
                AutoDiff.derive(CellRates.problem(50)), IntegratorOptions.defaults(), objective);
    assertThat(gradient.byParameters()[25]).isNotZero();
    assertThat(calls[0]).isLessThan(20);
  }

  @OnEachBackend
  void everyKindOfObjective(Backend backend) {
    OdeProblem decay =
        AutoDiff.derive(
            OdeProblem.builder((t, y, p, ydot) -> ydot[0] = -p[0] * y[0])
                .initialState(1)
                .parameters(1)
                .build());
    double[] times = {2, 0.5};
    double[][] weights = {{3}, {1, 4}};
    Objective objective =
        Objective.integral(1, (t, y, p) -> p[0] * y[0])
            .plus(Objective.terminal(3, (t, y, p) -> t * y[0] * y[0]))
            .plus(Objective.sum(times, (k, y, p) -> Arrays.stream(weights[k]).sum() * y[0]));
    Gradient gradient =
        backend.gradient(
            decay,
            IntegratorOptions.builder().tolerances(1e-10, 1e-12).build(),
            AutoDiff.derive(objective, decay));
    // Closed form: G = 1 − e^(−p) + 3 e^(−6p) + 3 e^(−2p) + 5 e^(−p/2).
    assertThat(gradient.byParameters()[0])
        .isCloseTo(
            Math.exp(-1) - 18 * Math.exp(-6) - 6 * Math.exp(-2) - 2.5 * Math.exp(-0.5),
            within(1e-7));
  }

  private static void assertConsistent(NonlinearProblem problem) {
    SplittableRandom random = new SplittableRandom(3);
    int size = problem.size();
    double[] u = DerivativeChecks.near(problem.initialGuess(), random);
    double[] p = problem.parameters();
    double[] v = DerivativeChecks.direction(u, random);
    DerivativeChecks.assertDirectional(
        (t, y, q, out) -> problem.function().evaluate(y, q, out),
        (t, y, q, dy, dq, out) ->
            problem.sensitivityFunction().orElseThrow().evaluate(y, q, dy, dq, out),
        size,
        0,
        u,
        p,
        random);
    double[] product =
        DerivativeChecks.vector(
            size, out -> problem.jacobianProduct().orElseThrow().evaluate(u, p, v, out));
    DerivativeChecks.assertSlope(
        product,
        h ->
            DerivativeChecks.vector(
                size, out -> problem.function().evaluate(DerivativeChecks.moved(u, h, v), p, out)));
    double[][] jacobian =
        DerivativeChecks.matrix(size, out -> problem.jacobian().orElseThrow().evaluate(u, p, out));
    DerivativeChecks.assertInside(problem.structure(), jacobian);
    DerivativeChecks.assertClose(DerivativeChecks.times(jacobian, v), product, 1e-11);
    DerivativeChecks.assertClose(
        DerivativeChecks.vector(
            size, out -> problem.transposedProduct().orElseThrow().evaluate(u, p, v, out)),
        DerivativeChecks.transposedTimes(jacobian, v),
        1e-11);
  }

  /** Compares a callback with the one that the catalogue supplies, if it does. */
  private static <P, C> void assertSame(
      P given,
      P derived,
      int size,
      Function<P, Optional<C>> callback,
      BiConsumer<C, double[]> call) {
    callback
        .apply(given)
        .ifPresent(
            own ->
                DerivativeChecks.assertClose(
                    DerivativeChecks.vector(
                        size, out -> call.accept(callback.apply(derived).orElseThrow(), out)),
                    DerivativeChecks.vector(size, out -> call.accept(own, out)),
                    1e-12));
  }

  @OnEachBackend
  void robertsonWithSensitivitiesTakesFewSteps(Backend backend) {
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-8, 1e-14)
            .sensitivities(Sensitivities.allParameters())
            .build();
    Trajectory run = backend.solve(AutoDiff.derive(RobertsonKinetics.problem()), options, 40, 4e7);
    assertThat(run.statistics().steps()).isLessThan(2500);
    assertThat(RobertsonKinetics.sensitivities().references())
        .allSatisfy(reference -> assertThat(reference.digitsIn(run)).isGreaterThan(5));
  }

  @OnEachBackend
  void initialStateThatDependsOnParameters(Backend backend) {
    OdeProblem problem =
        OdeProblem.builder((t, y, p, ydot) -> ydot[0] = -y[0])
            .initialState(1, (p, y) -> y[0] = p[0] * p[0])
            .parameters(3)
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-10, 1e-12)
            .sensitivities(Sensitivities.allParameters())
            .build();
    Trajectory run = backend.solve(AutoDiff.derive(problem), options, 0, 1);
    // Closed form: y = p² e^(−t).
    assertThat(run.sensitivity(0, 0)).containsExactly(6);
    assertThat(run.sensitivity(1, 0)[0]).isCloseTo(6 / Math.E, within(1e-7));
  }

  @Test
  void structureIsFound() {
    assertThat(found(LargeModels.brusselatorLine(500))).isEqualTo(Structure.band(2, 2));
    OdeProblem torus = LargeModels.brusselatorTorus(128);
    assertThat(found(torus)).isEqualTo(torus.structure());
    assertThat(found(LargeModels.meanField(100))).isEqualTo(Structure.dense());
  }

  private static Structure found(OdeProblem problem) {
    return AutoDiff.derive(problem.toBuilder().structure(Structure.dense()).build()).structure();
  }
}
