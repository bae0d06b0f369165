package org.sundials4j.autodiff.trace;

import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.RETURN;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LookupSwitchInsnNode;
import org.objectweb.asm.tree.TableSwitchInsnNode;
import org.sundials4j.autodiff.graph.Graph;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;

/**
 * Runs one call of a method along all its routes. The route that is least far on runs first, so
 * that routes meet again as early as they can; any two that reach the same instruction become one.
 */
final class Interpreter {
  private static final long RETURNED = Long.MAX_VALUE;

  private final Tracer tracer;
  private final Graph graph;
  private final Heap heap;
  private final Code code;
  private final Instructions instructions;
  private final Deque<Route> ready = new ArrayDeque<>();
  private final TreeMap<Long, Deque<Route>> waiting = new TreeMap<>();
  private final Map<Integer, LoopWatch> loops = new HashMap<>();

  Interpreter(Tracer tracer, Code code) {
    this.tracer = tracer;
    this.code = code;
    graph = tracer.graph;
    heap = tracer.heap;
    instructions = new Instructions(tracer, code);
  }

  /** Returns the result, given the first local variables. */
  Object run(List<Object> arguments) {
    Object[] slots = new Object[code.method.maxLocals + code.method.maxStack + 1];
    Arrays.setAll(slots, k -> k < arguments.size() ? arguments.get(k) : Values.Mark.NOTHING);
    ready.push(new Route(slots, code.method.maxLocals, 0, heap.layer));
    CallStack.Frame frame = tracer.stack.enter(code);
    Route result;
    try {
      while (!ready.isEmpty() || (!waiting.isEmpty() && waiting.firstKey() != RETURNED)) {
        follow(ready.isEmpty() ? joinFirst() : ready.pop(), frame);
      }
      result = waiting.isEmpty() ? null : joinFirst();
    } catch (RuntimeException | LinkageError | StackOverflowError | OutOfMemoryError e) {
      // A class may be missing on a branch that is never taken, or the code beyond the tracer.
      throw tracer.stack.refuse(e);
    }
    tracer.stack.leave();
    if (result == null) {
      throw new Route.Ended();
    }
    heap.layer = result.layer;
    return result.slots[0];
  }

  private void follow(Route route, CallStack.Frame frame) {
    heap.layer = route.layer;
    int top = route.top;
    try {
      while (true) {
        top = route.top;
        frame.at = route.at;
        tracer.countInstruction();
        tracer.stack.instructions++;
        if (code.loopEnd(route.at) > 0) {
          if (!route.turned || !loops.containsKey(route.at)) {
            loops.put(route.at, new LoopWatch(tracer, code, route));
          }
          loops.get(route.at).beginTurn(route);
        }
        int loop = code.decidedLoop(route.at);
        if (loop >= 0 && loops.containsKey(loop)) {
          loops.get(loop).beginTest(route);
        }
        if (!step(route)) {
          return;
        }
        if (!ready.isEmpty() || (!waiting.isEmpty() && waiting.firstKey() <= progress(route))) {
          park(route, progress(route));
          return;
        }
      }
    } catch (Route.Undecided undecided) {
      route.top = top;
      Values.Choice choice = (Values.Choice) route.slots[undecided.slot];
      ready.push(route.branch(graph.apply(Op.NOT, choice.condition)));
      ready.getFirst().slots[undecided.slot] = choice.ifFalse;
      ready.push(route.branch(choice.condition));
      ready.getFirst().slots[undecided.slot] = choice.ifTrue;
    } catch (Route.Ended ended) {
      // The tracer has noted where this happens; the other routes go on.
    }
  }

  /** A route that goes round again ranks just after the end of its loop, and inner loops first. */
  private long progress(Route route) {
    int end = Math.max(code.loopEnd(route.at), route.at);
    return route.turned ? ((end + 1L) << 32) - 1 - route.at : (long) route.at << 32;
  }

  /** Runs one instruction, and tells whether the route can go straight on. */
  private boolean step(Route route) {
    AbstractInsnNode instruction = code.instructions[route.at];
    int opcode = instruction.getOpcode();
    route.turned = false;
    if (instruction instanceof JumpInsnNode jump) {
      return jump(route, tracer.arithmetic.test(opcode, route), jump.label);
    } else if (instruction instanceof TableSwitchInsnNode table) {
      List<Integer> keys = IntStream.rangeClosed(table.min, table.max).boxed().toList();
      select(route, keys, table.labels, table.dflt);
    } else if (instruction instanceof LookupSwitchInsnNode lookup) {
      select(route, lookup.keys, lookup.labels, lookup.dflt);
    } else if (opcode >= IRETURN && opcode <= RETURN) {
      Object[] result = {route.pop(Type.getReturnType(code.method.desc).getSize())};
      park(new Route(result, 1, route.at, route.layer), RETURNED);
      return false;
    } else {
      instructions.execute(instruction, route);
      route.layer = heap.layer;
      route.at++;
    }
    return true;
  }

  private boolean jump(Route route, Node condition, LabelNode target) {
    if (condition.is(0)) {
      route.at++;
    } else if (condition.is(1)) {
      moveTo(route, target);
    } else {
      Route taken = route.branch(condition);
      Route passed = route.branch(graph.apply(Op.NOT, condition));
      moveTo(taken, target);
      passed.at++;
      park(taken, progress(taken));
      park(passed, progress(passed));
    }
    return condition.isConstant();
  }

  private void select(
      Route route, List<Integer> keys, List<LabelNode> targets, LabelNode otherwise) {
    Object key = route.take(1);
    if (key instanceof Node unknown) {
      Object choice = Values.Mark.NULL;
      for (int each : keys) {
        choice = new Values.Choice(graph.apply(Op.EQUAL, unknown, tracer.node(each)), each, choice);
      }
      if (!keys.isEmpty()) {
        throw route.retry(route.top, choice);
      }
    }
    int index = key instanceof Integer known ? keys.indexOf(known) : -1;
    moveTo(route, index < 0 ? otherwise : targets.get(index));
  }

  private void moveTo(Route route, LabelNode target) {
    route.turned = code.position(target) <= route.at;
    route.at = code.position(target);
  }

  /** Joins only equal weights, so that n exits from a loop cost n log n choices and not n². */
  private void park(Route route, long progress) {
    Deque<Route> others = waiting.computeIfAbsent(progress, unused -> new ArrayDeque<>());
    Route joined = route;
    joined.weight = 1;
    while (!others.isEmpty() && others.getFirst().weight <= joined.weight) {
      joined = join(others.pop(), joined);
    }
    others.push(joined);
  }

  private Route joinFirst() {
    return waiting.pollFirstEntry().getValue().stream()
        .reduce((later, earlier) -> join(earlier, later))
        .orElseThrow();
  }

  private Route join(Route a, Route b) {
    Layer common = a.layer.commonAncestor(b.layer);
    Node inA = a.layer.conditionBelow(common, graph);
    Node inB = b.layer.conditionBelow(common, graph);
    for (int k = 0; k < a.top; k++) {
      a.slots[k] = Values.merge(graph, inB, b.slots[k], a.slots[k]);
    }
    Set<Layer.Cell> written = new LinkedHashSet<>();
    a.layer.leaveFor(common, written);
    b.layer.leaveFor(common, written);
    Layer joined = common.branch(graph.apply(Op.OR, inA, inB));
    for (Layer.Cell cell : written) {
      Object ofA = heap.read(a.layer, cell.instance(), cell.slot());
      Object ofB = heap.read(b.layer, cell.instance(), cell.slot());
      joined.write(cell.instance(), cell.slot(), Values.merge(graph, inB, ofB, ofA));
    }
    a.layer.remove(graph);
    b.layer.remove(graph);
    a.layer = joined;
    a.weight += b.weight;
    return a;
  }
}
