package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** Wherever the stack runs out, the caller gets a {@link StackOverflowError} and can go on. */
class StackOverflowTest {
  private static final double K = 0.5;

  @SuppressWarnings("InfiniteRecursion")
  private static int recurse() {
    return 1 + recurse();
  }

  @OnEachBackend
  void inACallback(Backend backend) {
    for (Exercise exercise : Exercise.all(3)) {
      int[] calls = {0};
      Runnable inTheTenthCall = () -> calls[0] += calls[0] < 9 ? 1 : recurse();
      assertThatThrownBy(() -> exercise.solve(backend, K, inTheTenthCall))
          .as("%s", exercise)
          .isInstanceOf(StackOverflowError.class);
      exercise.check(K, exercise.solve(backend, K, () -> {}));
    }
  }

  /** Solves from the very end of the stack, and from ever further back until that succeeds. */
  static final class AtEveryDepth {
    private static int overflows;

    private AtEveryDepth() {}

    public static void main(String[] args) throws InterruptedException {
      Backend backend = Sundials.backend(args[0]);
      List<Exercise> all = Exercise.all(3);
      for (int index = 0; index < all.size(); index += 5) { // This meets every kind and solver.
        Exercise exercise = all.get(index);
        DoubleSupplier solve = () -> exercise.solve(backend, K, () -> {});
        double usual = solve.getAsDouble(); // A class whose initializer overflows is lost for good.
        exercise.check(K, usual);
        overflows = 0;
        assertThat(deepest(solve)).as("%s", exercise).isEqualTo(usual);
        assertThat(overflows).isGreaterThan(10);
      }
      SanitizedRun.awaitTheCleaner();
    }

    @SuppressWarnings("InfiniteRecursion")
    private static double deepest(DoubleSupplier solve) {
      try {
        return deepest(solve);
      } catch (StackOverflowError e) {
        overflows++;
        return solve.getAsDouble();
      }
    }
  }

  /** The interpreter's frames never change, so the overflow falls in each of them in turn. */
  @OnEachBackend
  void inTheSolverOrOnEnteringACallback(Backend backend) throws IOException, InterruptedException {
    List<String> options = List.of("-Xint", "-Xss400k", "-XX:-StackTraceInThrowable");
    assertThat(ChildJvm.run(AtEveryDepth.class, path -> path, options, backend.name()))
        .isEqualTo(new ChildJvm(0, ""));
  }
}
