package org.sundials4j.autodiff.trace;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.graph.Graph;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;

/** Traces a function, and holds what the parts of the interpreter share while they do. */
public final class Tracer {
  private static final long MOST_INSTRUCTIONS = 300_000_000;

  /** A node takes about 100 bytes, and as much again while it is compiled. */
  private static final long MOST_NODES =
      Math.min(Runtime.getRuntime().maxMemory() / 400, 20_000_000);

  final Graph graph = new Graph();
  final CallStack stack = new CallStack();
  final Heap heap;
  final int turnLimit;
  final Arithmetic arithmetic;
  final Accesses accesses;
  final Calls calls;

  private Node fault = graph.truth(false);
  private boolean complete = true;
  private boolean settled = true;
  private long instructions;
  private long mostInstructions = MOST_INSTRUCTIONS;
  private long mostNodes = MOST_NODES;
  private String lastFailure = "";

  Tracer(Locations unstable, int turnLimit) {
    heap = new Heap(graph, stack, unstable);
    this.turnLimit = turnLimit;
    arithmetic = new Arithmetic(this, graph);
    accesses = new Accesses(this, graph, heap);
    calls = new Calls(this, graph, heap);
  }

  /**
   * Returns the graph of a function.
   *
   * @param turnLimit how often to follow a loop whose end depends on the inputs
   * @param foreign what other functions overwrite between the calls of this one
   * @param warmUp calls the function, which may set something up on its first call
   * @throws IllegalArgumentException if it cannot be differentiated
   */
  public static Trace trace(
      VectorFunction function,
      Dimensions dimensions,
      int turnLimit,
      Locations foreign,
      Runnable warmUp) {
    Locations unstable = new Locations();
    unstable.addAll(foreign);
    for (boolean warm = false; ; warm = true) {
      Tracer tracer = new Tracer(unstable, turnLimit);
      Locations carried = new Locations();
      Object root = tracer.heap.adopt(function, VectorFunction.class);
      Optional<Trace> trace = tracer.attempt(root, dimensions, carried);
      if (trace.isPresent()) {
        return trace.get();
      } else if (warm) {
        unstable.addAll(carried);
      } else {
        warmUp.run();
      }
    }
  }

  /** Lowers the limits on the size of the graph, and on the instructions that are followed. */
  void limit(long nodes, long instructions) {
    mostNodes = Math.min(mostNodes, nodes);
    mostInstructions = Math.min(mostInstructions, instructions);
  }

  /** Returns the trace, or else the locations that it both read and changed. */
  Optional<Trace> attempt(Object function, Dimensions dimensions, Locations carried) {
    List<Node> outputs = run(function, dimensions);
    Locations written = new Locations();
    heap.finish(written, carried);
    if (!carried.isEmpty()) {
      return Optional.empty();
    }
    outputs.forEach(Tracer::requireKnown);
    return Optional.of(
        new Trace(
            stack.entry(), graph, outputs, fault, complete, settled, heap.assumptions, written));
  }

  private List<Node> run(Object function, Dimensions dimensions) {

    Node time = graph.input(0, 0);
    List<Instance> inputs = new ArrayList<>();
    for (int length : dimensions.inputs()) {
      int start = dimensions.start(inputs.size());
      int dependence = 1 << inputs.size();
      inputs.add(
          heap.arrayOf(
              double[].class,
              IntStream.range(0, length)
                  .mapToObj(i -> graph.input(start + i, dependence))
                  .toList()));
    }
    Instance output = new Instance(double[].class, null, dimensions.outputs());
    try {
      calls.call(
          Callee.of(VectorFunction.class.getMethods()[0]),
          function,
          time,
          heap.arrayOf(double[][].class, inputs),
          output);
    } catch (Route.Ended e) {
      throw new IllegalArgumentException(lastFailure, e);
    }
    return IntStream.range(0, dimensions.outputs())
        .mapToObj(i -> node(heap.read(output, i)))
        .toList();
  }

  static void requireKnown(Node node) {
    if (node.defect() != null) {
      throw new IllegalArgumentException(node.defect());
    }
  }

  Node node(Object number) {
    return Values.node(graph, number);
  }

  boolean isExhausted() {
    return instructions > mostInstructions || graph.size() > mostNodes;
  }

  void countInstruction() {
    instructions++;
    if (isExhausted()) {
      throw stack.refuse(
          "following all its branches takes more than "
              + (graph.size() <= mostNodes
                  ? mostInstructions + " instructions"
                  : mostNodes
                      + " operations"
                      + (mostNodes < MOST_NODES
                          ? ""
                          : ", which is all that the heap has room for")));
    }
  }

  /** Notes that the current route throws where a condition holds. */
  void throwsWhere(Node condition) {
    if (stack.catches()) {
      throw stack.refuse("an exception may be thrown here inside a try with a catch");
    }
    Node where = graph.apply(Op.AND, heap.layer.conditionBelow(null, graph), condition);
    if (where.defect() == null) {
      fault = graph.apply(Op.OR, fault, where);
    }
  }

  /** Ends the current route, on which the function throws. */
  Route.Ended fail(String cause) {
    throwsWhere(graph.truth(true));
    lastFailure = stack.describe("it always fails, with " + cause);
    heap.layer.remove(graph);
    return new Route.Ended();
  }

  /**
   * Ends the current route, which has been round a loop often enough for now.
   *
   * @param settled whether further turns can make no result depend on a further input
   */
  Route.Ended giveUp(boolean settled) {
    this.settled &= settled;
    Node where = heap.layer.conditionBelow(null, graph);
    requireKnown(where);
    fault = graph.apply(Op.OR, fault, where);
    complete = false;
    heap.layer.remove(graph);
    return new Route.Ended();
  }
}
