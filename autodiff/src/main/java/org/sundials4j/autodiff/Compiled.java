package org.sundials4j.autodiff;

import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.sundials4j.autodiff.compile.Assembler;
import org.sundials4j.autodiff.compile.Program;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.graph.Sparsity;
import org.sundials4j.autodiff.trace.Assumptions;
import org.sundials4j.autodiff.trace.Locations;
import org.sundials4j.autodiff.trace.Trace;
import org.sundials4j.autodiff.trace.Tracer;
import org.sundials4j.autodiff.trace.VectorFunction;

/** A function as it was traced at one time, and checked against the function itself. */
final class Compiled {
  /** A loop whose end depends on the inputs is followed this far at first, then twice as far. */
  static final int FIRST_TURN_LIMIT = 16;

  private static final int POINTS_NEARBY = 2;

  final Program program;
  final Assumptions assumptions;
  final Locations written;
  final int turnLimit;
  final boolean settled;
  private final boolean complete;
  final JacobianPlan jacobian;

  private Compiled(Trace trace, Dimensions dimensions, int unknownArrays, int turnLimit) {
    this.turnLimit = turnLimit;
    assumptions = trace.assumptions();
    written = trace.written();
    complete = trace.complete();
    settled = trace.settled();
    jacobian =
        new JacobianPlan(
            dimensions,
            unknownArrays,
            unknownArrays == 0
                ? Optional.empty()
                : Sparsity.of(trace.graph(), trace.outputs(), unknownArrays));
    program = Assembler.assemble(trace.graph(), dimensions, trace.outputs(), trace.fault());
  }

  /** Compiles a function, following its loops far enough for a point. */
  static Compiled of(Definition definition, Sample point, int turnLimit, Locations foreign) {
    VectorFunction function = definition.function();
    Dimensions dimensions = definition.dimensions();
    for (int limit = turnLimit; ; limit *= 2) {
      Trace trace =
          Tracer.trace(
              function,
              dimensions,
              limit,
              foreign,
              () -> point.tryToEvaluate(function, dimensions.outputs()));
      Compiled compiled = new Compiled(trace, dimensions, definition.unknownArrays(), limit);
      if (compiled.check(definition, point, trace.entry())) {
        SplittableRandom random = new SplittableRandom(1);
        for (int k = 0; k < POINTS_NEARBY; k++) {
          compiled.check(definition, point.near(random), trace.entry());
        }
        return compiled;
      }
    }
  }

  /** Refuses a program that differs from the function, and tells whether it reaches the point. */
  private boolean check(Definition definition, Sample point, String entry) {
    int outputs = definition.dimensions().outputs();
    Optional<double[]> result = point.tryToEvaluate(definition.function(), outputs);
    if (result.isEmpty()) {
      return true;
    }
    Program.Workspace workspace = program.new Workspace();
    if (!workspace.moveTo(point.time, point.inputs)) {
      if (complete) {
        throw mismatch(
            entry,
            "it computes a long beyond 2^53 from its inputs, or returns where it was read to throw");
      }
      return false;
    }
    double[] expected = result.get();
    double[] actual = workspace.values();
    double largest =
        DoubleStream.of(expected).filter(Double::isFinite).map(Math::abs).max().orElse(0);
    for (int i = 0; i < outputs; i++) {
      double allowed = 1e-9 * Math.abs(expected[i]) + 1e-13 * largest;
      if (Double.isFinite(expected[i]) && !(Math.abs(actual[i] - expected[i]) <= allowed)) {
        throw mismatch(
            entry,
            "it gives "
                + expected[i]
                + " for component "
                + i
                + ", but its bytecode gives "
                + actual[i]);
      }
    }
    return true;
  }

  private static IllegalArgumentException mismatch(String entry, String what) {
    return new IllegalArgumentException("cannot differentiate " + entry + ": " + what);
  }
}
