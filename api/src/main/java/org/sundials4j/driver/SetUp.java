package org.sundials4j.driver;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.sundials4j.SolverException;
import org.sundials4j.VectorSpace;
import org.sundials4j.model.Abort;
import org.sundials4j.model.Counters;
import org.sundials4j.model.Lockstep;
import org.sundials4j.model.Solver;

/** Builds a solver on every process, or on none. */
final class SetUp {
  private SetUp() {}

  /** Returns what local work makes. If it fails on another process, that is closed again. */
  static <T> T onAll(VectorSpace space, Supplier<T> work) {
    List<T> made = new ArrayList<>(1);
    try {
      Lockstep.run(space, () -> made.add(withinMemory(work)));
      return made.get(0);
    } catch (Abort abort) {
      if (!made.isEmpty() && made.get(0) instanceof Solver solver) {
        solver.close();
      }
      throw new SolverException(
          abort.reason(),
          "Stopped in the set-up: " + abort.getMessage(),
          Double.NaN,
          new RecordedTrajectory(List.of(), List.of(), false, new Counters().snapshot(0), null),
          null);
    }
  }

  private static <T> T withinMemory(Supplier<T> allocation) {
    try {
      return allocation.get();
    } catch (OutOfMemoryError e) {
      throw new IllegalArgumentException(
          "the problem does not fit in the memory left; raise the heap's limit, ask for fewer sensitivities, or choose a structure or linearSolver that needs less",
          e);
    }
  }
}
