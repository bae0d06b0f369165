package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.statistics.Statistics;
import org.assertj.core.data.Offset;
import org.sundials4j.Backend;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Trajectory;
import org.sundials4j.conformance.RandomOptions.Setting;

/** Any combination of options gives the closed form or a documented exception, on both backends. */
class OptionsPropertyTest {
  private static final double TOLERANCE = 1e-6;

  /** Orders 1 and 2 take thousands of steps, whose errors add up. */
  private static final Offset<Double> ERROR = within(500 * TOLERANCE);

  private static final String RIGHT = "right";

  @Provide
  Arbitrary<LinearSystem> systems() {
    return LinearSystem.upTo(8, 2);
  }

  @Provide
  Arbitrary<List<Setting<IntegratorOptions.Builder>>> integratorSettings() {
    return RandomOptions.ofIntegrator();
  }

  @Provide
  Arbitrary<List<Setting<NonlinearOptions.Builder>>> rootSettings() {
    return RandomOptions.ofRoot();
  }

  @Property(tries = 600, seed = "4")
  void solutions(
      @ForAll("systems") LinearSystem system,
      @ForAll boolean implicit,
      @ForAll("integratorSettings") List<Setting<IntegratorOptions.Builder>> settings) {
    // q' = p y₀' sums to y₀(t) − y₀(0).
    OdeFunction rate = system.ode().build().function();
    OdeFunction integrand =
        (t, y, p, qdot) -> {
          double[] ydot = new double[y.length];
          rate.evaluate(t, y, p, ydot);
          qdot[0] = ydot[0];
        };
    InitialValueProblem problem = system.problem(implicit).quadratures(1, integrand).build();
    double[] expected = system.state(1, system.start);
    onBoth(
        backend -> {
          Trajectory run = backend.solve(problem, options(settings), 0.5, 1);
          assertThat(run.state(1)).as("%s y", backend).containsExactly(expected, ERROR);
          assertThat(run.quadrature(1)[0])
              .as("%s q", backend)
              .isCloseTo(expected[0] - system.start[0], ERROR);
          assertThat(run.sensitivity(1, 0))
              .as("%s dy/dp", backend)
              .containsExactly(system.sensitivity(1, system.start), ERROR);
        });
  }

  @Property(tries = 200, seed = "5")
  void gradients(
      @ForAll("systems") LinearSystem system,
      @ForAll boolean implicit,
      @ForAll("integratorSettings") List<Setting<IntegratorOptions.Builder>> settings) {
    onBoth(
        backend -> {
          Gradient gradient =
              backend.gradient(
                  system.problem(implicit).build(),
                  options(settings),
                  Objective.terminal(1, (t, y, p) -> y[0]));
          assertThat(gradient.byInitialState())
              .as("%s", backend)
              .containsExactly(system.exponential(1)[0], ERROR);
          assertThat(gradient.byParameters()[0])
              .as("%s", backend)
              .isCloseTo(system.sensitivity(1, system.start)[0], ERROR);
        });
  }

  @Property(tries = 600, seed = "6")
  void roots(
      @ForAll("systems") LinearSystem system,
      @ForAll("rootSettings") List<Setting<NonlinearOptions.Builder>> settings) {
    NonlinearOptions options =
        Setting.applyAll(
                settings, NonlinearOptions.builder().sensitivities(Sensitivities.allParameters()))
            .build();
    onBoth(
        backend -> {
          NonlinearSolution root = backend.solve(system.balance().build(), options);
          assertThat(root.state()).as("%s", backend).containsExactly(system.start, within(1e-6));
          assertThat(root.sensitivity(0))
              .as("%s", backend)
              .containsExactly(system.start, within(1e-6));
        });
  }

  private static IntegratorOptions options(List<Setting<IntegratorOptions.Builder>> settings) {
    IntegratorOptions.Builder builder =
        IntegratorOptions.builder()
            .tolerances(TOLERANCE, TOLERANCE)
            .sensitivities(Sensitivities.allParameters());
    return Setting.applyAll(settings, builder).build();
  }

  /** Bad options must be refused in the same words; a limit may stop one backend and not both. */
  private static void onBoth(Consumer<Backend> solveAndCheck) {
    List<String> refusals = new ArrayList<>();
    for (Backend backend : Backends.all()) {
      String outcome = RIGHT;
      try {
        solveAndCheck.accept(backend);
      } catch (IllegalArgumentException refusal) {
        outcome = "refused";
        refusals.add(refusal.getMessage());
      } catch (UnsupportedOperationException beyondC) {
        assertThat(backend.name()).isEqualTo("native");
        outcome = "unsupported";
      } catch (SolverException failure) {
        outcome = failure.reason().name();
      }
      Statistics.label(backend.name()).collect(outcome);
    }
    if (!refusals.isEmpty()) {
      assertThat(refusals).hasSameSizeAs(Backends.all()).containsOnly(refusals.get(0));
    }
    for (Backend backend : Backends.all()) {
      Statistics.label(backend.name()).coverage(seen -> seen.check(RIGHT).percentage(p -> p > 40));
    }
  }
}
