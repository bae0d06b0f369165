package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.assertj.core.data.Offset;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.RecoverableException;
import org.sundials4j.SolverException;
import org.sundials4j.bindings.raw.SundialsC;

/** Makes a callback misbehave at one call of a short run, for each call in turn. */
class EveryCallTest {
  /** The runs ask for 1e-4. */
  private static final Offset<Double> ACCURACY = within(3e-3);

  static Stream<Arguments> runs() {
    return Backends.crossedWith(ShortRun.all());
  }

  @ParameterizedTest
  @MethodSource("runs")
  void theSameExceptionComesOut(Backend backend, ShortRun run) {
    Trial trial = new Trial(backend, run);
    // The library must not take the failure of another solve for one of its own.
    SolverException foreign = failedSolve(backend);
    List<Throwable> others =
        List.of(
            new ArithmeticException(),
            new IllegalArgumentException(),
            new IllegalStateException(),
            new StackOverflowError(),
            new IOException());
    for (int call = 0; call < trial.calls.size(); call++) {
      Throwable thrown = call % 2 == 0 ? foreign : others.get(call % others.size());
      assertThat(trial.with(call, inputs -> sneak(thrown)))
          .as(trial.describe(call))
          .isSameAs(thrown);
    }
    assertThat(trial.with(-1, inputs -> {})).isEqualTo(trial.result);
  }

  @ParameterizedTest
  @MethodSource("runs")
  void oneRefusalLeavesARightAnswerOrIsNamed(Backend backend, ShortRun run) {
    Trial trial = new Trial(backend, run);
    RecoverableException refusal = new RecoverableException("not here");
    for (int call = 0; call < trial.calls.size(); call++) {
      Object outcome = trial.with(call, inputs -> sneak(refusal));
      if (outcome instanceof double[] result) {
        assertThat(result).as(trial.describe(call)).containsExactly(run.expected(), ACCURACY);
      } else if (outcome instanceof SolverException failure) {
        assertThat(failure.reason())
            .as("%s: %s", trial.describe(call), failure)
            .isEqualTo(SolverException.Reason.CALLBACK_REFUSED);
      } else if (outcome instanceof IllegalStateException replayed) {
        assertThat(replayed).hasMessageContaining("callbacks must depend on their arguments only");
      } else { // These are no function of the solution, so there is no other point to try.
        assertThat(trial.calls.get(call))
            .as("%s: %s", trial.describe(call), outcome)
            .isIn("initialState", "factory", "stepListener");
      }
    }
  }

  @ParameterizedTest
  @MethodSource("runs")
  void aWriteToAnInputIsRefusedByNameOrHasNoEffect(Backend backend, ShortRun run) {
    Trial trial = new Trial(backend, run);
    int refused = 0;
    // Each callback's calls write to its inputs in turn.
    Map<String, Integer> turns = new HashMap<>();
    for (int call = 0; call < trial.calls.size(); call++) {
      int turn = turns.merge(trial.calls.get(call), 1, Integer::sum);
      Object outcome = trial.with(call, inputs -> spoil(inputs, turn));
      if (outcome instanceof IllegalStateException refusal) {
        assertThat(refusal.getMessage())
            .as(trial.describe(call))
            .containsPattern("(?i)" + trial.calls.get(call) + ".* wrote to its input");
        refused++;
      } else {
        assertThat(outcome).as(trial.describe(call)).isEqualTo(trial.result);
      }
    }
    assertThat(refused).isPositive();
  }

  @ParameterizedTest
  @MethodSource("runs")
  void anInterruptEndsTheSolve(Backend backend, ShortRun run) {
    Trial trial = new Trial(backend, run);
    for (int call = 0; call < trial.calls.size(); call++) {
      Object outcome = trial.with(call, inputs -> Thread.currentThread().interrupt());
      assertThat(Thread.interrupted()).as(trial.describe(call)).isTrue();
      if (outcome instanceof SolverException failure) {
        assertThat(failure.reason())
            .as("%s: %s", trial.describe(call), failure)
            .isEqualTo(SolverException.Reason.INTERRUPTED);
      } else {
        assertThat(call).as("the last call").isEqualTo(trial.calls.size() - 1);
        assertThat(outcome).isEqualTo(trial.result);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("runs")
  void callbacksMayStartOtherSolves(Backend backend, ShortRun run) {
    Trial trial = new Trial(backend, run);
    ProbedProblems nesting =
        new ProbedProblems(
            (callback, inputs) -> {
              failedSolve(backend);
              assertThat(backend.solve(Odes.decay().build(), Odes.DEFAULTS, 1e-3).state(0)[0])
                  .isCloseTo(Math.exp(-1e-3), within(1e-5));
            });
    assertThat(run.solve().apply(backend, nesting)).isEqualTo(trial.result);
  }

  private static void spoil(double[][] inputs, int turn) {
    if (inputs.length > 0) {
      inputs[turn % inputs.length][0] += 0.5;
    }
  }

  private static SolverException failedSolve(Backend backend) {
    return Odes.failure(
        SolverException.Reason.TOO_MANY_STEPS,
        () -> backend.solve(Odes.decay().build(), Odes.tight().maxSteps(1).build(), 1));
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> void sneak(Throwable thrown) throws T {
    throw (T) thrown;
  }

  /** A run that went well, and can be done again with a fault. */
  private static final class Trial {
    final List<String> calls = new ArrayList<>();

    final double[] result;
    private final Backend backend;
    private final ShortRun run;

    Trial(Backend backend, ShortRun run) {
      this.backend = backend;
      this.run = run;
      result = solve((callback, inputs) -> calls.add(callback));
      assertThat(result).containsExactly(run.expected(), ACCURACY);
    }

    /** Returns the result, or what was thrown. */
    Object with(int faultyCall, Consumer<double[][]> fault) {
      double nativeBytes = SundialsC.s4j_bytes_of_all_bridges();
      Object outcome = outcome(faultyCall, fault);
      // Nothing is left to the cleaner, which may meanwhile free what other tests left to it.
      assertThat(SundialsC.s4j_bytes_of_all_bridges()).isLessThanOrEqualTo(nativeBytes);
      return outcome;
    }

    private Object outcome(int faultyCall, Consumer<double[][]> fault) {
      AtomicInteger count = new AtomicInteger();
      try {
        return solve(
            (callback, inputs) -> {
              if (count.getAndIncrement() == faultyCall) {
                fault.accept(inputs);
              }
            });
      } catch (Throwable thrown) {
        return thrown;
      }
    }

    String describe(int call) {
      return "call " + call + " of " + calls.size() + ", to " + calls.get(call);
    }

    private double[] solve(ProbedProblems.Probe probe) {
      return run.solve().apply(backend, new ProbedProblems(probe));
    }
  }
}
