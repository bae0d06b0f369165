package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;
import org.sundials4j.Backend;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sundials;

/**
 * Fails each allocation of the C glue in turn, those of SUNDIALS' vectors among them. Only the
 * library that {@code native/check-memory} builds can do that, so only it runs this class.
 */
class ScarceMemory {
  private static final double K = 0.5;
  private static final Backend NATIVE = Sundials.backend("native");

  /**
   * Has one allocation by this thread fail, after so many good ones, or none for a negative number.
   * Returns whether the failure asked for before has happened.
   */
  private static native boolean failAfter(int allocations);

  /** Returns the result of the first run that needed no more than it was given. */
  private static double survive(Object name, DoubleSupplier solve) {
    double[] answer = new double[1];
    for (int allocations = 0; ; allocations++) {
      failAfter(allocations);
      Throwable thrown = catchThrowable(() -> answer[0] = solve.getAsDouble());
      if (!failAfter(-1)) {
        assertThat(thrown).isNull();
        assertThat(allocations).isGreaterThan(5);
        return answer[0];
      }
      // During the set-up it is the problem that gets the blame.
      assertThat(thrown instanceof IllegalArgumentException ? thrown.getCause() : thrown)
          .as("%s after %d allocations", name, allocations)
          .isInstanceOf(OutOfMemoryError.class);
    }
  }

  @Test
  void everyKindOfSolveThrows() {
    List<Exercise> all = new ArrayList<>(Exercise.all(3));
    all.add(Exercise.FOR_LAPACK);
    for (Exercise exercise : all) {
      exercise.check(K, survive(exercise, () -> exercise.solve(NATIVE, K, () -> {})));
    }
  }

  @Test
  void soDoTheOtherIterations() {
    for (LinearSolver solver :
        List.of(LinearSolver.flexibleGmres(), LinearSolver.biCgStab(), LinearSolver.tfqmr())) {
      Exercise queued = new Exercise(Exercise.Kind.ODE, solver, Exercise.Result.STATE, 130);
      queued.check(K, survive(queued, () -> queued.solve(NATIVE, K, () -> {})));
    }
    Exercise ode =
        new Exercise(Exercise.Kind.ODE, LinearSolver.dense(), Exercise.Result.SENSITIVITY, 8);
    InitialValueProblem problem =
        ode.problem(K, () -> {}).toBuilder().quadratures(1, (t, y, p, q) -> q[0] = y[0]).build();
    for (Sensitivities.Corrector corrector : Sensitivities.Corrector.values()) {
      Sensitivities request = Sensitivities.allParameters().withCorrector(corrector);
      IntegratorOptions.Builder builder = IntegratorOptions.builder().sensitivities(request);
      IntegratorOptions options =
          (corrector == Sensitivities.Corrector.STAGGERED_DIRECT
                  ? builder
                  : builder.method(Method.adams()))
              .build();
      ode.check(K, survive(corrector, () -> ode.integrate(NATIVE, problem, options)));
    }
    NonlinearProblem half =
        NonlinearProblem.builder((u, p, f) -> Arrays.setAll(f, i -> u[i] / 2 - 1))
            .initialGuess(0, 1, 3)
            .build();
    NonlinearOptions anderson =
        NonlinearOptions.builder().strategy(NonlinearStrategy.fixedPoint().withAnderson(2)).build();
    assertThat(survive("Anderson", () -> NATIVE.solve(half, anderson).state()[0]))
        .isCloseTo(2, within(1e-6));
  }

  /** GMRES gets its basis in the first step, and with a part of that missing it must not go on. */
  @Test
  void anIntegratorThatRanShortStaysFailed() {
    Exercise ode = new Exercise(Exercise.Kind.ODE, LinearSolver.gmres(), Exercise.Result.STATE, 3);
    InitialValueProblem problem = ode.problem(K, () -> {});
    try (Integrator integrator = NATIVE.integrator(problem, ode.options().build())) {
      failAfter(2);
      assertThatThrownBy(integrator::step).isInstanceOf(OutOfMemoryError.class);
      assertThat(failAfter(-1)).isTrue();
      assertThatThrownBy(
              () -> {
                integrator.restart(problem);
                integrator.advanceTo(1);
              })
          .isInstanceOf(OutOfMemoryError.class);
    }
  }
}
