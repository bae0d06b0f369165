package org.sundials4j.autodiff.service;

import java.util.ArrayList;
import java.util.List;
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
 * Traces and compiles a function. Its captured doubles become data, unless it can be read only, or
 * at much less cost, with them as constants.
 */
record TemplateMaker(
    VectorFunction function, Sample point, Dimensions dimensions, int turnLimit, Budget budget) {
  /** Longer arrays may be tables, and an index that varies is cheap only in one of constants. */
  private static final int SHORT_ARRAY = 16;

  /** So many choices between branches cost little beside the rest of a step. */
  private static final int FEW_CHOICES = 128;

  private static final int MOST_CHOICES = 2048;

  private static final int CHOICES_PER_INPUT = 50;

  /** About how many operations a choice takes with its condition, or comparisons of constants. */
  private static final int COST_OF_A_CHOICE = 10;

  /** A trace, with its number of choices between branches, all of which each call computes. */
  private record Candidate(GeneralTrace general, int longestData, long choices) {}

  Template make() {
    Candidate first = trace(Integer.MAX_VALUE);
    Candidate best = first;
    Candidate last = first;
    while (mayImprove(last)) {
      last = trace(last.general().longestData() > SHORT_ARRAY ? SHORT_ARRAY : 0);
      best = last.choices() < best.choices() / 2 ? last : best;
    }
    // Only with constants does a refusal have the cause that the user can see.
    return finish(best, first.general().captures(), last.general().refusal());
  }

  /** Makes the template for other constants in the way that was best for a relative. */
  Template makeLike(Template relative) {
    Candidate only = trace(relative.longestData());
    return finish(only, relative.family(), only.general().refusal());
  }

  /** A graph that is too large can shrink much only by its tables. */
  private static boolean mayImprove(Candidate candidate) {
    GeneralTrace general = candidate.general();
    return candidate.choices() > FEW_CHOICES
        && general.longestData() > (general.exhausted() ? SHORT_ARRAY : 0);
  }

  private Candidate trace(int longestData) {
    Templates.TRACES.increment();
    GeneralTrace general =
        GeneralTrace.of(function, dimensions, turnLimit, longestData, budget.nodes(dimensions));
    Trace trace = general.trace();
    if (trace == null) {
      return new Candidate(general, longestData, Long.MAX_VALUE);
    }
    List<Node> results = new ArrayList<>(trace.outputs());
    results.add(trace.fault());
    long choices =
        trace.graph().ancestry(results).stream().filter(node -> node.is(Op.SELECT)).count();
    return new Candidate(general, longestData, choices);
  }

  private Template finish(Candidate candidate, Captures family, String refusal) {
    Captures captures = candidate.general().captures();
    Trace trace = candidate.general().trace();
    Program program = null;
    String note = refusal;
    if (trace != null) {
      try {
        requireAffordable(candidate, trace);
        program = compile(candidate.general(), trace);
        note = trace.entry();
      } catch (IllegalArgumentException refused) {
        note = String.valueOf(refused.getMessage());
      }
    }
    int turns = trace == null || program == null || trace.complete() ? 0 : turnLimit;
    return new Template(
        dimensions, captures, program, turns, note, family, candidate.longestData());
  }

  /** The function itself takes one branch and reads one entry of a table, but a derivative all. */
  private void requireAffordable(Candidate candidate, Trace trace) {
    long burden = candidate.choices() + candidate.general().constants() / COST_OF_A_CHOICE;
    long inputs = dimensions.start(dimensions.inputs().size());
    long arithmetic = Math.max(0, trace.graph().size() / COST_OF_A_CHOICE - candidate.choices());
    if (burden > MOST_CHOICES + CHOICES_PER_INPUT * inputs + arithmetic) {
      throw new IllegalArgumentException(
          "cannot differentiate "
              + trace.entry()
              + ": it is mostly searches, tables or inner iterations, whose exact derivatives would be slow");
    }
  }

  private Program compile(GeneralTrace general, Trace trace) {
    Captures captures = general.captures();
    Program program =
        Assembler.assemble(
            trace.graph(), dimensions, captures.data(), trace.outputs(), trace.fault());
    Binding binding = captures.bind(function).orElse(null);
    if (binding != null && !general.records()) {
      Program.Workspace workspace = program.new Workspace();
      workspace.setData(binding.data());
      new Verification(function, trace, workspace).compareWithinDomain(point);
    }
    return program;
  }
}
