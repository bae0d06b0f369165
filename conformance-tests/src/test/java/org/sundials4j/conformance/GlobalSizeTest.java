package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.DoubleSupplier;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.Derivatives;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.VectorSpace;

/** Distributed systems with more unknowns than an int counts. */
class GlobalSizeTest {
  /** One unknown among so many, of which the others are at rest and add nothing to any sum. */
  private record OneAmong(long count) implements OneProcess {

    @Override
    public long globalSize(int localSize) {
      return count * localSize;
    }
  }

  @OnEachBackend
  void theLargestIntIsAlwaysSolved(Backend backend) {
    solves(backend, new OneAmong(Integer.MAX_VALUE)).forEach(GlobalSizeTest::givesOneOverE);
  }

  @OnEachBackend
  void moreIsSolvedUnlessSundialsCannotCountIt(Backend backend) throws IOException {
    Map<String, DoubleSupplier> solves = solves(backend, new OneAmong(1L << 31));
    if (backend.name().equals("native") && hasNarrowIndices()) {
      solves.forEach(
          (kind, solve) ->
              assertThatThrownBy(solve::getAsDouble, kind)
                  .isInstanceOf(UnsupportedOperationException.class)
                  .hasMessageContaining("32-bit indices"));
    } else {
      solves.forEach(GlobalSizeTest::givesOneOverE);
    }
  }

  @OnEachBackend
  void differencingAnObjectiveByAllOfThemIsRefused(Backend backend) {
    OdeProblem decay = Odes.decay().vectorSpace(new OneAmong(Integer.MAX_VALUE)).build();
    Objective last = Objective.terminal(1, (t, y, p) -> y[0]);
    IntegratorOptions options =
        IntegratorOptions.builder().derivatives(Derivatives.DIFFERENCES).build();
    assertThatThrownBy(() -> backend.gradient(decay, options, last))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("give the objective its derivative");
  }

  /** y' = −y from 1 to t = 1, as an ODE and as a DAE, and the root of ln u + 1. */
  private static Map<String, DoubleSupplier> solves(Backend backend, VectorSpace space) {
    // A mean over 2³¹ components loosens the tolerances 46,341 times.
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-14, 1e-16)
            .linearSolver(LinearSolver.gmres().withLeftPreconditioner(Preconditioner.band(0, 0)))
            .build();
    DaeProblem dae =
        DaeProblem.builder((t, y, yp, p, residual) -> residual[0] = yp[0] + y[0])
            .initialState(1)
            .algebraic()
            .vectorSpace(space)
            .build();
    NonlinearProblem system =
        NonlinearProblem.builder((u, p, f) -> f[0] = Math.log(u[0]) + 1)
            .initialGuess(0.5)
            .vectorSpace(space)
            .build();
    NonlinearOptions byKrylov =
        NonlinearOptions.builder().linearSolver(LinearSolver.gmres()).build();
    return Map.of(
        "ODE", () -> backend.solve(Odes.decay().vectorSpace(space).build(), options, 1).state(0)[0],
        "DAE", () -> backend.solve(dae, options, 1).state(0)[0],
        "root", () -> backend.solve(system, byKrylov).state()[0]);
  }

  private static void givesOneOverE(String kind, DoubleSupplier solve) {
    assertThat(solve.getAsDouble()).as(kind).isCloseTo(1 / Math.E, within(1e-7));
  }

  private static boolean hasNarrowIndices() throws IOException {
    String home = System.getenv().getOrDefault("SUNDIALS_HOME", "");
    return !home.isEmpty()
        && Files.readAllLines(Path.of(home, "include/sundials/sundials_config.h"))
            .contains("#define SUNDIALS_INT32_T 1");
  }
}
