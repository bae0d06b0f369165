package org.sundials4j.autodiff.trace;

import static org.objectweb.asm.Opcodes.DCMPG;
import static org.objectweb.asm.Opcodes.DCMPL;
import static org.objectweb.asm.Opcodes.DSTORE;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.IFLE;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.LCMP;
import static org.objectweb.asm.Opcodes.SASTORE;

import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.IincInsnNode;
import org.objectweb.asm.tree.VarInsnNode;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;

/**
 * Ends a loop that the inputs could keep going for ever.
 *
 * <p>If the loop changes only numbers in local variables, its last turns are run with those
 * variables unknown. They then stand for all later turns, and one for each variable is enough for
 * every dependence on an input to show.
 */
final class LoopWatch {
  /** Any other loop is followed this many times as far, in the hope that it ends. */
  private static final int PATIENCE = 4;

  private final Tracer tracer;
  private final Code code;
  private final int start;
  private final long writes;
  private final LoopForecast forecast;
  private Node remaining;

  /** The turns in which some route has left the loop. */
  private int turns;

  private Optional<int[]> variables = Optional.empty();

  LoopWatch(Tracer tracer, Code code, Route entering) {
    this.tracer = tracer;
    this.code = code;
    start = entering.at;
    writes = tracer.heap.writes;
    forecast = new LoopForecast(tracer, code.hasExit(start));
    remaining = entering.layer.condition();
  }

  void beginTurn(Route route) {
    tracer.graph.cut();
    if (route.layer.condition().equals(remaining)) {
      forecast.beginTurn(route);
      return;
    }
    remaining = route.layer.condition();
    boolean quiet = tracer.heap.writes == writes;
    if (++turns == tracer.turnLimit && quiet) {
      variables = assignedVariables();
      variables.ifPresent(all -> IntStream.of(all).forEach(variable -> forget(route, variable)));
    }
    boolean settles = quiet && variables.isPresent();
    if (turns
        > (settles
            ? tracer.turnLimit + variables.orElseThrow().length
            : PATIENCE * tracer.turnLimit)) {
      throw tracer.giveUp(settles);
    }
  }

  /** Looks at the operands of the loop's only test, which is about to be made. */
  void beginTest(Route route) {
    int opcode = code.instructions[route.at].getOpcode();
    int size = opcode == LCMP || opcode == DCMPL || opcode == DCMPG ? 2 : 1;
    if (opcode >= IFEQ && opcode <= IFLE) {
      forecast.noteTest(route.slots[route.top - 1], 0);
    } else {
      forecast.noteTest(route.slots[route.top - 2 * size], route.slots[route.top - size]);
    }
  }

  private void forget(Route route, int variable) {
    if (Values.isNumber(route.slots[variable])) {
      route.slots[variable] = tracer.graph.verbatim(Op.COPY, tracer.node(route.slots[variable]));
    }
  }

  /** Returns the int and double variables that the loop assigns, if it stores nothing else. */
  private Optional<int[]> assignedVariables() {
    BitSet assigned = new BitSet();
    for (int at = start; at <= code.loopEnd(start); at++) {
      AbstractInsnNode instruction = code.instructions[at];
      int opcode = instruction.getOpcode();
      if (instruction instanceof IincInsnNode increment) {
        assigned.set(increment.var);
      } else if (opcode == ISTORE || opcode == DSTORE) {
        assigned.set(((VarInsnNode) instruction).var);
      } else if (opcode >= ISTORE && opcode <= SASTORE) {
        return Optional.empty();
      }
    }
    return Optional.of(assigned.stream().toArray());
  }
}
