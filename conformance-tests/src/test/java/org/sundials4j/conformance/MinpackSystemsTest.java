package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.CrossValidation;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.OdeProblem;
import org.sundials4j.RootFunctional;
import org.sundials4j.SolverException;
import org.sundials4j.Statistics;
import org.sundials4j.Sundials;
import org.sundials4j.catalogue.MinpackSystems;

/** The systems of Moré, Garbow and Hillstrom, from 1, 10 and 100 times their starts. */
class MinpackSystemsTest {
  private static final Backend NATIVE = Sundials.backend("native");
  private static final Backend JAVA = Sundials.backend("java");

  /** Returns the names of those that fail, having checked each root and best point against F. */
  static Set<String> unsolved(Backend backend, NonlinearStrategy strategy, int factor) {
    return unsolved(backend, Roots.by(strategy), factor);
  }

  private static Set<String> unsolved(Backend backend, NonlinearOptions options, int factor) {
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

  @Test
  void autoGoesOnWithTheTrustRegionUnlessAStrategyIsChosen() throws Exception {
    Backend auto = Sundials.backend("auto");
    assertThat(unsolved(auto, Transport.copy(Roots.DEFAULTS), 1)).containsExactly("Chebyquad 8");
    assertThat(unsolved(auto, NonlinearStrategy.lineSearch(), 1))
        .isEqualTo(unsolved(NATIVE, Roots.DEFAULTS, 1))
        .hasSize(4);
  }

  @Test
  void theWorkOfBothSearchesIsCounted() {
    NonlinearProblem brown = MinpackSystems.named("Brown almost-linear 30");
    Statistics stalled =
        Odes.failure(
                SolverException.Reason.SINGULAR_JACOBIAN, () -> NATIVE.solve(brown, Roots.DEFAULTS))
            .statistics();
    Statistics dogleg = JAVA.solve(brown, Roots.by(NonlinearStrategy.trustRegion())).statistics();
    Backend auto = Sundials.backend("auto");
    assertThat(auto.solve(brown, Roots.DEFAULTS).statistics().functionCalls())
        .isEqualTo(stalled.functionCalls() + dogleg.functionCalls());
    OdeProblem flow =
        OdeProblem.builder((t, y, p, ydot) -> brown.function().evaluate(y, p, ydot))
            .initialState(brown.initialGuess())
            .build();
    assertThat(auto.steadyState(flow, Roots.DEFAULTS).statistics().steps()).isZero();
    assertThat(auto.gradient(brown, Roots.DEFAULTS, RootFunctional.of((u, p) -> u[0])).value())
        .isCloseTo(1, within(0.01));
  }

  /** Prints how many systems the default backend solves. */
  static final class Program {
    private Program() {}

    public static void main(String[] args) {
      int solved = 0;
      for (MinpackSystems.Entry entry : MinpackSystems.all()) {
        try {
          Sundials.backend().solve(entry.from(1), NonlinearOptions.defaults());
          solved++;
        } catch (SolverException e) {
          System.out.print(entry.name() + " failed. ");
        }
      }
      System.out.print(Sundials.backend().name() + " solved " + solved);
    }
  }

  @Test
  void autoDoesSoWithoutTheNativeBackend() throws Exception {
    assertThat(ChildJvm.run(Program.class, ChildJvm.without("javacpp"), List.of()).output())
        .endsWith("java solved 21");
  }

  static Stream<Arguments> strategies() {
    return Stream.concat(
        Backends.crossedWith(
            List.of(NonlinearStrategy.fullSteps(), NonlinearStrategy.lineSearch())),
        Stream.of(Arguments.of(JAVA, NonlinearStrategy.trustRegion())));
  }

  /** From afar, rounding decides a case or two; each count here is computed, less two. */
  @ParameterizedTest
  @MethodSource("strategies")
  void noStartGivesAFalseRoot(Backend backend, NonlinearStrategy strategy) {
    int[] fewest =
        switch (strategy.kind()) {
          case FULL_STEPS -> new int[] {14, 12, 9};
          case LINE_SEARCH -> new int[] {16, 13, 8};
          default -> new int[] {19, 16, 13};
        };
    for (int k = 0, factor = 1; k < fewest.length; k++, factor *= 10) {
      assertThat(unsolved(backend, strategy, factor))
          .contains("Chebyquad 8")
          .hasSizeLessThanOrEqualTo(22 - fewest[k]);
    }
  }

  /** MINPACK's stored end point, which is near that minimum, has a residual no smaller. */
  @Test
  void chebyquadOfEightEndsAtALocalMinimum() {
    SolverException failure =
        Odes.failure(
            SolverException.Reason.LOCAL_MINIMUM,
            () ->
                JAVA.solve(
                    MinpackSystems.named("Chebyquad 8"),
                    Roots.by(NonlinearStrategy.trustRegion())));
    double[] published = {
      0.04985640222318974,
      0.1986351285003365,
      0.2698288337443381,
      0.4992723176748156,
      0.5007277255753518,
      0.7301712224978171,
      0.8013649159179719,
      0.950143660176275
    };
    double[] f = new double[8];
    MinpackSystems.named("Chebyquad 8").function().evaluate(published, new double[0], f);
    NonlinearSolution best = failure.bestPoint().orElseThrow();
    assertThat(DoubleStream.of(best.residual()).map(x -> x * x).sum())
        .isLessThanOrEqualTo(DoubleStream.of(f).map(x -> x * x).sum());
    assertThat(DoubleStream.of(best.state()).sorted().toArray())
        .containsExactly(published, within(0.01));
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
