package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.sundials4j.Backend;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Sundials;

/** However solves end, and whether or not their solvers are closed, the process does not grow. */
class ResidentMemoryTest {
  private static final double K = 0.5;

  /** Prints by how many bytes the peak of resident memory rises over many solves. */
  static final class ManySolves {
    static final int SOLVES = 100_000;
    private static final int WARM_UP = 10_000;

    private ManySolves() {}

    public static void main(String[] args) throws IOException {
      Backend backend = Sundials.backend(args[0]);
      List<Consumer<Backend>> uses = new ArrayList<>();
      for (Exercise exercise : Exercise.all(3)) {
        uses.add(each -> exercise.check(K, exercise.solve(each, K, () -> {})));
        // These are much shorter, and have more ways to leak.
        for (int repeat = 0; repeat < 3; repeat++) {
          addUnfinished(exercise, uses);
        }
      }
      long before = 0;
      for (int solve = -WARM_UP; solve < SOLVES; solve++) {
        before = solve == 0 ? ChildJvm.peakResidentBytes() : before;
        uses.get(Math.floorMod(solve, uses.size())).accept(backend);
        if (solve % 1000 == 0) {
          System.gc(); // Or chance would decide how many unclosed solvers the old generation keeps.
        }
      }
      System.out.print(ChildJvm.peakResidentBytes() - before);
    }
  }

  private static void addUnfinished(Exercise exercise, List<Consumer<Backend>> uses) {
    uses.add(backend -> throwFromACallback(exercise, backend));
    if (exercise.kind() == Exercise.Kind.NONLINEAR) {
      NonlinearProblem system = exercise.system(K, () -> {});
      NonlinearOptions tooFew = exercise.rootOptions().maxIterations(2).build();
      uses.add(
          backend ->
              Odes.failure(
                  Reason.TOO_MANY_ITERATIONS, () -> exercise.seekRoot(backend, system, tooFew)));
      return;
    }
    InitialValueProblem problem = exercise.problem(K, () -> {});
    IntegratorOptions tooFew = exercise.options().maxSteps(3).build();
    uses.add(
        backend ->
            Odes.failure(
                Reason.TOO_MANY_STEPS, () -> exercise.integrate(backend, problem, tooFew)));
    IntegratorOptions options = exercise.options().build();
    if (exercise.result() == Exercise.Result.GRADIENT) {
      uses.add(backend -> backend.forwardPass(problem, options, 0.01).state(0.005));
    } else {
      uses.add(backend -> backend.integrator(problem, options).step());
      uses.add(backend -> backend.reusable(problem, options, 0.001).solve(problem));
    }
  }

  private static void throwFromACallback(Exercise exercise, Backend backend) {
    RuntimeException own = new ArithmeticException();
    int[] calls = {0};
    Runnable thrower =
        () -> {
          if (++calls[0] == 15) {
            throw own;
          }
        };
    assertThatThrownBy(() -> exercise.solve(backend, K, thrower)).isSameAs(own);
  }

  /** Nothing else in such a JVM grows: its heap is all touched, and its compiler a frugal one. */
  private static long growth(Class<?> main, String heap, String backend)
      throws IOException, InterruptedException {
    List<String> options =
        List.of(
            "-Xms" + heap,
            "-Xmx" + heap,
            "-XX:+AlwaysPreTouch",
            "-XX:+UseSerialGC",
            "-XX:-StackTraceInThrowable",
            "-XX:TieredStopAtLevel=1");
    ChildJvm run = ChildJvm.run(main, path -> path, options, backend);
    assertThat(run.exitCode()).as(run.output()).isZero();
    return Long.parseLong(run.output());
  }

  @OnEachBackend
  @Timeout(600)
  void staysFlatOverAHundredThousandSolves(Backend backend)
      throws IOException, InterruptedException {
    long bytesPerSolve = growth(ManySolves.class, "16m", backend.name()) / ManySolves.SOLVES;
    assertThat(bytesPerSolve).isLessThan(50);
  }

  /**
   * Abandons solvers that take some 1.5 GB in C, and too little of the heap to start a collection.
   */
  static final class Abandoned {
    private Abandoned() {}

    public static void main(String[] args) throws IOException {
      Backend backend = Sundials.backend(args[0]);
      Exercise wide =
          new Exercise(
              Exercise.Kind.ODE,
              LinearSolver.gmres().withDimension(500),
              Exercise.Result.STATE,
              200);
      InitialValueProblem problem = wide.problem(K, () -> {});
      IntegratorOptions options = wide.options().build();
      Integrator kept = backend.integrator(problem, options);
      kept.step();
      long before = ChildJvm.peakResidentBytes();
      for (int solver = 0; solver < 500; solver++) {
        backend.integrator(problem, options).step();
      }
      kept.advanceTo(1);
      wide.check(K, kept.state()[1]);
      System.out.print(ChildJvm.peakResidentBytes() - before);
    }
  }

  @Test
  void unclosedSolversDoNotPileUpBehindAQuietHeap() throws IOException, InterruptedException {
    assertThat(growth(Abandoned.class, "256m", "native")).isLessThan(400L << 20);
  }
}
