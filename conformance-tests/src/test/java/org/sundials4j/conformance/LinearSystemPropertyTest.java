package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.assertj.core.data.Offset;
import org.sundials4j.Backend;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.Sensitivities;
import org.sundials4j.Trajectory;

/** Random stable linear systems against the matrix exponential, with the default options. */
class LinearSystemPropertyTest {
  /** In tolerances: local errors add up over some hundred steps, and none grows. */
  private static final double GLOBAL_ERROR = 200;

  private static final double[] TIMES = {1e-3, 0.3, 2};

  @Provide
  Arbitrary<LinearSystem> systems() {
    return LinearSystem.upTo(24, 5);
  }

  @Property(tries = 100, seed = "1")
  void statesAndSensitivities(
      @ForAll("systems") LinearSystem system,
      @ForAll boolean implicit,
      @ForAll @IntRange(min = 4, max = 8) int digits) {
    double tolerance = Math.pow(10, -digits);
    Offset<Double> error = within(GLOBAL_ERROR * tolerance);
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(tolerance, tolerance)
            .sensitivities(Sensitivities.allParameters().andInitialValues(0))
            .build();
    for (Backend backend : Backends.all()) {
      Trajectory run = backend.solve(system.problem(implicit).build(), options, TIMES);
      for (int k = 0; k < TIMES.length; k++) {
        assertThat(run.state(k))
            .as("%s y(%s)", backend, TIMES[k])
            .containsExactly(system.state(TIMES[k], system.start), error);
        assertThat(run.sensitivity(k, 0))
            .as("%s dy/dp(%s)", backend, TIMES[k])
            .containsExactly(system.sensitivity(TIMES[k], system.start), error);
        assertThat(run.initialStateSensitivity(k, 0))
            .as("%s dy/dy0(%s)", backend, TIMES[k])
            .containsExactly(
                Stream.of(system.exponential(TIMES[k])).mapToDouble(row -> row[0]).toArray(),
                error);
      }
    }
  }

  @Property(tries = 40, seed = "2")
  void gradients(
      @ForAll("systems") LinearSystem system,
      @ForAll boolean implicit,
      @ForAll @IntRange(min = 4, max = 7) int digits) {
    double tolerance = Math.pow(10, -digits);
    Offset<Double> error = within(GLOBAL_ERROR * tolerance);
    IntegratorOptions options =
        IntegratorOptions.builder().tolerances(tolerance, tolerance).build();
    for (Backend backend : Backends.all()) {
      Gradient gradient =
          backend.gradient(
              system.problem(implicit).build(), options, Objective.terminal(1, (t, y, p) -> y[0]));
      assertThat(gradient.byParameters()[0])
          .as("%s", backend)
          .isCloseTo(system.sensitivity(1, system.start)[0], error);
      assertThat(gradient.byInitialState())
          .as("%s", backend)
          .containsExactly(system.exponential(1)[0], error);
    }
  }

  @Property(tries = 100, seed = "3")
  void roots(@ForAll("systems") LinearSystem system) {
    NonlinearOptions options =
        NonlinearOptions.builder().sensitivities(Sensitivities.allParameters()).build();
    for (Backend backend : Backends.all()) {
      NonlinearSolution root = backend.solve(system.balance().build(), options);
      // A residual of U^(2/3), times a condition number of up to a million.
      assertThat(root.state()).as("%s", backend).containsExactly(system.start, within(4e-5));
      assertThat(root.sensitivity(0)).as("%s", backend).containsExactly(system.start, within(4e-5));
    }
  }
}
