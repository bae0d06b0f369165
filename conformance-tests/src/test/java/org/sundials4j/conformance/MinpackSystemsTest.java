package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.sundials4j.Backend;
import org.sundials4j.CrossValidation;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.SolverException;
import org.sundials4j.Sundials;
import org.sundials4j.catalogue.MinpackSystems;

/** The systems of Moré, Garbow and Hillstrom, from 1, 10 and 100 times their starts. */
class MinpackSystemsTest {
  private static final Backend NATIVE = Sundials.backend("native");
  private static final Backend JAVA = Sundials.backend("java");

  /** Returns the names of those that fail, having checked each root and best point against F. */
  static Set<String> unsolved(Backend backend, NonlinearStrategy strategy, int factor) {
    NonlinearOptions options = NonlinearOptions.builder().strategy(strategy).build();
    Set<String> unsolved = new TreeSet<>();
    for (MinpackSystems.Entry entry : MinpackSystems.all()) {
      NonlinearProblem problem = entry.from(factor);
      try {
        assertThat(residualNorm(problem, backend.solve(problem, options).state()))
            .as("%s from %d on %s", entry, factor, backend)
            .isLessThan(1e-9);
      } catch (SolverException e) {
        NonlinearSolution best = e.bestPoint().orElseThrow();
        assertThat(residualNorm(problem, best.state())).isEqualTo(best.residualNorm());
        unsolved.add(entry.name());
      }
    }
    return unsolved;
  }

  private static double residualNorm(NonlinearProblem problem, double[] u) {
    double[] f = new double[u.length];
    problem.function().evaluate(u, problem.parameters(), f);
    return DoubleStream.of(f).map(Math::abs).max().orElseThrow();
  }

  @Test
  void lineSearchesSolveNearlyTheSameCases() {
    Set<String> inC = unsolved(NATIVE, NonlinearStrategy.lineSearch(), 1);
    Set<String> inJava = unsolved(JAVA, NonlinearStrategy.lineSearch(), 1);
    assertThat(
            Stream.concat(inC.stream(), inJava.stream())
                .filter(name -> inC.contains(name) != inJava.contains(name)))
        .hasSizeLessThanOrEqualTo(2);
  }

  @Test
  void trustRegionSolvesAsManyAsMinpack() {
    assertThat(MinpackSystems.all()).hasSize(22);
    assertThat(unsolved(JAVA, NonlinearStrategy.trustRegion(), 1)).hasSizeLessThanOrEqualTo(2);
  }

  @OnEachBackend
  void chebyquadOfEightHasNoRoot(Backend backend) {
    assertThat(unsolved(backend, NonlinearStrategy.lineSearch(), 1)).contains("Chebyquad 8");
  }

  /** The end points of MINPACK's HYBRD1, good to about 1.5e-8, as its test suite stores them. */
  @OnEachBackend
  void rootsAreThePublishedOnes(Backend backend) {
    Map<String, double[]> leading =
        Map.of(
            "Powell badly scaled", new double[] {0.1098159327798559e-4, 9.106146740037904},
            "Watson 6", new double[] {-0.01572508640134011, 1.012434869369118},
            "Chebyquad 5", new double[] {0.08375125649983552, 0.3127292952224503},
            "boundary value 10", new double[] {-0.04316498251876486, -0.08157715653538729},
            "integral equation 10", new double[] {-0.04316498251876487, -0.08157715653538730},
            "Broyden tridiagonal 10", new double[] {-0.5707221307212121, -0.6818069509055232},
            "Broyden banded 10", new double[] {-0.4283028636053099, -0.4765964242962535});
    leading.forEach(
        (name, published) ->
            assertThat(
                    backend.solve(MinpackSystems.named(name), NonlinearOptions.defaults()).state())
                .as(name)
                .startsWith(published, within(1e-7)));
  }

  @Test
  void crossValidationAgreesOnARoot() {
    CrossValidation validation =
        CrossValidation.of(MinpackSystems.named("Rosenbrock"), NonlinearOptions.defaults());
    assertThat(validation.verdict()).isEqualTo(CrossValidation.Verdict.AGREE);
    assertThat(validation.second(NonlinearSolution.class).state())
        .containsExactly(new double[] {1, 1}, within(1e-9));
  }
}
