package org.sundials4j.autodiff;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.sundials4j.autodiff.compile.Program;
import org.sundials4j.autodiff.trace.Trace;

/** Holds a compiled graph against the function itself, at a point and at others near it. */
record Verification(Definition definition, Trace trace, Program program) {
  private static final int POINTS_NEARBY = 2;

  @SuppressWarnings("ArrayRecordComponent") // Never compared or shared.
  private record Results(double[] expected, double[] actual) {}

  /**
   * Tells whether the program's loops run far enough for the point.
   *
   * @throws IllegalArgumentException if the program differs from the function
   */
  boolean reaches(Sample point) {
    int outputs = definition.dimensions().outputs();
    Program.Workspace workspace = program.new Workspace();
    SplittableRandom random = new SplittableRandom(1);
    List<Results> all = new ArrayList<>();
    for (int k = 0; k <= POINTS_NEARBY; k++) {
      Sample sample = k == 0 ? point : point.near(random);
      Optional<double[]> expected = sample.tryToEvaluate(definition.function(), outputs);
      if (expected.isEmpty()) {
        continue;
      }
      if (workspace.moveTo(sample.time, sample.inputs)) {
        all.add(new Results(expected.get(), workspace.values()));
      } else if (trace.complete()) {
        throw refuse("it computes a long beyond 2^53, or returns where it was read to throw");
      } else if (k == 0) {
        return false;
      }
    }
    IntStream.range(0, outputs).forEach(i -> compare(all, i));
    return true;
  }

  /** The scale comes from all the points, as terms may cancel at one of them. */
  private void compare(List<Results> all, int i) {
    List<Results> finite = all.stream().filter(each -> Double.isFinite(each.expected[i])).toList();
    double scale = finite.stream().mapToDouble(each -> Math.abs(each.expected[i])).max().orElse(0);
    for (Results each : finite) {
      if (!(Math.abs(each.actual[i] - each.expected[i]) <= 1e-9 * scale)) {
        throw refuse(
            "it gives %s for component %d, but its bytecode gives %s"
                .formatted(each.expected[i], i, each.actual[i]));
      }
    }
  }

  private IllegalArgumentException refuse(String reason) {
    return new IllegalArgumentException("cannot differentiate " + trace.entry() + ": " + reason);
  }
}
