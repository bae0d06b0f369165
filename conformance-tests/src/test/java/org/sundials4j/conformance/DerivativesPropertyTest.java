package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Derivatives;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.conformance.RandomKinetics.Units;

/**
 * Forward sensitivities and the adjoint, derived and differenced, at default options, in random
 * units and with a quiet tail of random length, against finite differences of tight plain solves in
 * natural units. {@code -Dconformance.draws} sets the number of models.
 */
class DerivativesPropertyTest {
  /** The error allowed in G and in each p ∂G/∂p, as a share of the largest of them. */
  private static final double ALLOWED = 1e-3;

  static LongStream seeds() {
    long first = Long.getLong("conformance.firstDraw", 0);
    // In these two the recorded solution, not the integrand, is steep or has a jump.
    return LongStream.concat(
        LongStream.of(2672, 7675),
        LongStream.range(first, first + Long.getLong("conformance.draws", 40)));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void allWaysAgreeInAnyUnitsAndWithAnyTail(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    RandomKinetics model = new RandomKinetics(random);
    double[] expected = byFiniteDifferences(model);
    Units units = random.nextInt(8) == 0 ? model.naturalUnits() : model.randomUnits(random);
    double end = RandomKinetics.QUIET * Math.pow(10, random.nextInt(5));
    List<String> faults = new ArrayList<>();
    for (Backend backend : Backends.all()) {
      for (Derivatives way : Derivatives.values()) {
        IntegratorOptions options = IntegratorOptions.builder().derivatives(way).build();
        String name = backend + " " + way;
        compare(
            name + " forward",
            expected,
            () -> forward(backend, model, units, options, end),
            faults);
        compare(
            name + " adjoint",
            expected,
            () -> adjoint(backend, model, units, options, end),
            faults);
      }
    }
    assertThat(faults).as("seed %d: %s", seed, model).isEmpty();
  }

  private static void compare(
      String name, double[] expected, Supplier<double[]> solve, List<String> faults) {
    // The objective is of size 1 in natural units, unless its threshold is hardly reached.
    double size = Math.max(0.01, DoubleStream.of(expected).map(Math::abs).max().orElseThrow());
    try {
      double[] actual = solve.get();
      IntStream.range(0, expected.length)
          .filter(k -> !(Math.abs(actual[k] - expected[k]) <= ALLOWED * size))
          .limit(1)
          .forEach(
              k -> faults.add(name + " has " + actual[k] + " for " + expected[k] + " at " + k));
    } catch (SolverException e) {
      faults.add(name + ": " + e.getMessage());
    }
  }

  /** Returns p ∂G/∂p for each parameter, and then G, all in natural units; as do the next two. */
  private static double[] adjoint(
      Backend backend, RandomKinetics model, Units units, IntegratorOptions options, double end) {
    OdeProblem problem = model.problem(units, false);
    Gradient gradient = backend.gradient(problem, options, model.objective(units, end));
    double[] p = problem.parameters();
    return IntStream.rangeClosed(0, p.length)
        .mapToDouble(j -> j < p.length ? p[j] * gradient.byParameters()[j] : gradient.value())
        .map(value -> value / units.objective())
        .toArray();
  }

  private static double[] forward(
      Backend backend, RandomKinetics model, Units units, IntegratorOptions options, double end) {
    OdeProblem problem = model.problem(units, true);
    Trajectory run =
        backend.solve(
            problem,
            options.toBuilder().sensitivities(Sensitivities.allParameters()).build(),
            outputs(model, units, end));
    double[] p = problem.parameters();
    double[] result = new double[p.length + 1];
    int last = run.size() - 1;
    for (int j = 0; j < p.length; j++) {
      result[j] = p[j] * run.point(last).quadratureSensitivity(j)[0];
      for (int k = 0; k < last; k++) {
        result[j] +=
            p[j] * run.sensitivity(k, j)[model.observed()] / units.states()[model.observed()];
      }
    }
    result[p.length] = value(model, units, run);
    return result;
  }

  private static double[] byFiniteDifferences(RandomKinetics model) {
    Units units = model.naturalUnits();
    OdeProblem problem = model.problem(units, true);
    IntegratorOptions tight =
        IntegratorOptions.builder().tolerances(1e-10, 1e-11).maxStep(0.25).build();
    double[] outputs = outputs(model, units, RandomKinetics.QUIET);
    double[] p = problem.parameters();
    double[] result = new double[p.length + 1];
    Backend java = Sundials.backend("java");
    double share = 5e-4;
    for (int j = 0; j < p.length; j++) {
      for (int sign = -1; sign <= 1; sign += 2) {
        double[] moved = Arrays.copyOf(p, p.length);
        moved[j] *= 1 + sign * share;
        Trajectory run = java.solve(problem.withParameters(moved), tight, outputs);
        result[j] += sign * value(model, units, run) / (2 * share);
      }
    }
    result[p.length] = value(model, units, java.solve(problem, tight, outputs));
    return result;
  }

  private static double[] outputs(RandomKinetics model, Units units, double end) {
    return DoubleStream.concat(DoubleStream.of(model.times), DoubleStream.of(end))
        .map(t -> t * units.time())
        .toArray();
  }

  private static double value(RandomKinetics model, Units units, Trajectory run) {
    double sum = run.quadrature(run.size() - 1)[0];
    for (int k = 0; k < run.size() - 1; k++) {
      sum += run.state(k)[model.observed()] / units.states()[model.observed()];
    }
    return sum;
  }
}
