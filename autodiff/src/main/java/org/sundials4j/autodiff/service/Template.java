package org.sundials4j.autodiff.service;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sundials4j.autodiff.compile.Assembler;
import org.sundials4j.autodiff.compile.Program;
import org.sundials4j.autodiff.compile.Sample;
import org.sundials4j.autodiff.compile.Verification;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;
import org.sundials4j.autodiff.trace.Binding;
import org.sundials4j.autodiff.trace.Captures;
import org.sundials4j.autodiff.trace.GeneralTrace;
import org.sundials4j.autodiff.trace.Trace;
import org.sundials4j.autodiff.trace.VectorFunction;

/**
 * The compiled derivatives of all functions of one shape, or why they have none.
 *
 * @param turnLimit how far loops of open length were followed, or 0 if all were followed to the end
 * @param note where the function begins, or else the refusal
 */
record Template(
    Dimensions dimensions,
    Captures captures,
    @Nullable Program program,
    int turnLimit,
    String note) {
  /**
   * Longer arrays may be tables, and an index that varies is cheap only in a table of constants.
   */
  private static final int SHORT_ARRAY = 16;

  private static final int FEW_CHOICES = 64;
  private static final int CHOICES_PER_INPUT = 50;

  /** So many constants are compared in the time of one choice. */
  private static final int COMPARISONS_PER_CHOICE = 10;

  /** A trace, with the number of choices between branches, all of which each call computes. */
  private record Candidate(GeneralTrace general, long choices) {
    static Candidate of(VectorFunction function, Dimensions dimensions, int turns, int longest) {
      Templates.TRACES.increment();
      GeneralTrace general = GeneralTrace.of(function, dimensions, turns, longest);
      Trace trace = general.trace();
      if (trace == null) {
        return new Candidate(general, Long.MAX_VALUE);
      }
      List<Node> results = new ArrayList<>(trace.outputs());
      results.add(trace.fault());
      return new Candidate(
          general,
          trace.graph().ancestry(results).stream().filter(node -> node.is(Op.SELECT)).count());
    }

    boolean mightImprove() {
      return choices > FEW_CHOICES && general.longestData() > 0;
    }
  }

  /**
   * Traces and compiles a function. Its captured doubles become data, unless it can be read only,
   * or at much less cost, with them as constants.
   *
   * @param cheap how many choices between branches are affordable in a call of any size
   */
  static Template of(
      VectorFunction function, Sample point, Dimensions dimensions, int turnLimit, int cheap) {
    Candidate best = Candidate.of(function, dimensions, turnLimit, Integer.MAX_VALUE);
    Candidate last = best;
    while (last.mightImprove()) {
      int longest = last.general().longestData() > SHORT_ARRAY ? SHORT_ARRAY : 0;
      last = Candidate.of(function, dimensions, turnLimit, longest);
      best = last.choices() < best.choices() / 2 ? last : best;
      if (last.general().exhausted()) {
        break;
      }
    }
    GeneralTrace general = best.general();
    Trace trace = general.trace();
    if (trace == null) {
      return refused(dimensions, general.captures(), last.general().refusal());
    }
    long inputs = dimensions.start(dimensions.inputs().size());
    if (best.choices() + general.constants() / COMPARISONS_PER_CHOICE
        > cheap + CHOICES_PER_INPUT * inputs + (trace.graph().size() - 10 * best.choices()) / 10) {
      return refused(
          dimensions,
          general.captures(),
          "cannot differentiate "
              + trace.entry()
              + ": it is mostly searches, tables or inner iterations, whose exact derivatives would be slow");
    }
    return compile(function, point, dimensions, turnLimit, general);
  }

  private static Template compile(
      VectorFunction function,
      Sample point,
      Dimensions dimensions,
      int turnLimit,
      GeneralTrace general) {
    Trace trace = requireNonNull(general.trace());
    Captures captures = general.captures();
    try {
      Program program =
          Assembler.assemble(
              trace.graph(), dimensions, captures.data(), trace.outputs(), trace.fault());
      Binding binding = captures.bind(function).orElse(null);
      if (binding != null && !general.records()) {
        Program.Workspace workspace = program.new Workspace();
        workspace.setData(binding.data());
        new Verification(function, trace, workspace).compareWithinDomain(point);
      }
      return new Template(
          dimensions, captures, program, trace.complete() ? 0 : turnLimit, trace.entry());
    } catch (IllegalArgumentException differs) {
      return refused(dimensions, captures, String.valueOf(differs.getMessage()));
    }
  }

  private static Template refused(Dimensions dimensions, Captures captures, String refusal) {
    return new Template(dimensions, captures, null, 0, refusal);
  }
}
