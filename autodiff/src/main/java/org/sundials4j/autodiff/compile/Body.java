package org.sundials4j.autodiff.compile;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.sundials4j.autodiff.graph.Calculus;
import org.sundials4j.autodiff.graph.Graph;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;

/** What one repetition of a {@link Shape} loads, computes and stores in one kind of sweep. */
final class Body {
  /** A value, or its derivative, in memory. */
  record Access(Place place, boolean derivative) {}

  record Store(Access target, Node value, boolean adds) {}

  final Graph graph = new Graph();
  final List<Access> loads = new ArrayList<>();
  final List<Store> stores = new ArrayList<>();

  private final Shape shape;
  private final List<Place> places;
  private final Node[] operands;
  private final List<Node> results = new ArrayList<>();

  private Body(Shape shape, List<Place> places) {
    this.shape = shape;
    this.places = places;
    operands = new Node[places.size()];
    Arrays.setAll(
        operands,
        port ->
            places.get(port) instanceof Place.Literal literal
                ? graph.constant(literal.value())
                : load(port, false));
    for (Shape.Step step : shape.steps()) {
      results.add(
          graph.verbatim(
              step.op(),
              step.operands().stream()
                  .map(source -> source < 0 ? operands[~source] : results.get(source))
                  .toArray(Node[]::new)));
    }
  }

  static Body values(Shape shape, List<Place> places) {
    Body body = new Body(shape, places);
    body.storeValues(true);
    return body;
  }

  static Body forward(Shape shape, List<Place> places, boolean singular) {
    Body body = new Body(shape, places);
    body.storeValues(false);
    body.pushForward(new Calculus(body.graph, singular));
    return body;
  }

  static Body reverse(Shape shape, List<Place> places, boolean singular) {
    Body body = new Body(shape, places);
    body.pullBack(new Calculus(body.graph, singular));
    return body;
  }

  private void storeValues(boolean outputsToo) {
    for (int s = 0; s < results.size(); s++) {
      int port = shape.steps().get(s).result();
      if (port >= 0 && (outputsToo || shape.ports().get(port) == Shape.Port.SHARED)) {
        stores.add(new Store(new Access(places.get(port), false), results.get(s), false));
      }
    }
  }

  private void pushForward(Calculus calculus) {
    Map<Node, Node> tangents = new HashMap<>();
    activePorts().forEach(port -> tangents.put(operands[port], load(port, true)));
    for (int s = 0; s < results.size(); s++) {
      Node result = results.get(s);
      Node sum = graph.truth(false);
      for (int k = 0; result.isActive() && k < result.arity(); k++) {
        if (result.operand(k).isActive()) {
          sum = calculus.accumulate(sum, of(tangents, result.operand(k)), result, k);
        }
      }
      tangents.put(result, sum);
      int port = shape.steps().get(s).result();
      if (port >= 0) {
        stores.add(new Store(new Access(places.get(port), true), sum, false));
      }
    }
  }

  private void pullBack(Calculus calculus) {
    Map<Node, Node> adjoints = new HashMap<>();
    for (int s = results.size() - 1; s >= 0; s--) {
      Node result = results.get(s);
      int port = shape.steps().get(s).result();
      Node adjoint = of(adjoints, result);
      if (port >= 0) {
        adjoint = graph.apply(Op.ADD, adjoint, load(port, true));
      }
      for (int k = 0; result.isActive() && k < result.arity(); k++) {
        Node operand = result.operand(k);
        if (operand.isActive()) {
          adjoints.put(operand, calculus.accumulate(of(adjoints, operand), adjoint, result, k));
        }
      }
    }
    for (int port : activePorts().toArray()) {
      stores.add(new Store(new Access(places.get(port), true), of(adjoints, operands[port]), true));
    }
  }

  private IntStream activePorts() {
    return IntStream.range(0, operands.length).filter(port -> operands[port].isActive());
  }

  private Node of(Map<Node, Node> derivatives, Node node) {
    return derivatives.getOrDefault(node, graph.truth(false));
  }

  private Node load(int port, boolean derivative) {
    loads.add(new Access(places.get(port), derivative));
    return graph.input(loads.size() - 1, shape.ports().get(port) == Shape.Port.ACTIVE ? 1 : 0);
  }
}
