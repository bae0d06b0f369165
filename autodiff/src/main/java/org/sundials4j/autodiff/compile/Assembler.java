package org.sundials4j.autodiff.compile;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.autodiff.graph.Calculus;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.graph.Graph;
import org.sundials4j.autodiff.graph.Node;
import org.sundials4j.autodiff.graph.Op;

/**
 * Lays a graph out in one array and generates its kernels. The array holds the tables, the inputs,
 * the outputs, the values that pass between pieces, and the constants.
 */
public final class Assembler {
  private static final int LARGEST_LITERAL = 255;

  private final Graph graph;
  private final int inputStart;
  private final Map<Node, Integer> addresses = new HashMap<>();
  private final DoubleStream.Builder constants = DoubleStream.builder();
  private int length;

  /** The repetitions of one shape, each as the nodes at its ports. */
  private record Family(int index, List<List<Node>> repetitions) {}

  private record Turn(int family, int from, int to) {}

  private Assembler(Graph graph, int inputStart, int outputStart) {
    this.graph = graph;
    this.inputStart = inputStart;
    length = outputStart;
  }

  /**
   * Compiles a function.
   *
   * @param data how many further inputs follow those of the dimensions
   * @param fault nonzero where the outputs do not hold
   */
  public static Program assemble(
      Graph graph, Dimensions dimensions, int data, List<Node> outputs, Node fault) {
    double[] tables = graph.tables();
    int outputStart = tables.length + dimensions.start(dimensions.inputs().size()) + data;
    Assembler assembler = new Assembler(graph, tables.length, outputStart);
    List<Node> results = new ArrayList<>();
    outputs.forEach(output -> results.add(assembler.placeResult(output)));
    Node faultResult = assembler.placeResult(fault);
    if (!fault.is(0)) {
      results.add(faultResult);
    }
    List<Node> operations = graph.ancestry(results).stream().filter(n -> !n.isLeaf()).toList();
    Map<Shape, Family> families = new LinkedHashMap<>();
    List<Turn> turns = assembler.schedule(Piece.divide(operations), faultResult, families);

    int constantStart = assembler.length;
    boolean singular = !operations.stream().allMatch(Calculus::isRegular);
    List<Program.Loop> loops = new ArrayList<>();
    families.forEach((shape, family) -> loops.add(assembler.loop(shape, family, singular)));
    double[] memory = Arrays.copyOf(tables, assembler.length);
    double[] constants = assembler.constants.build().toArray();
    System.arraycopy(constants, 0, memory, constantStart, constants.length);
    return new Program(
        turns.stream()
            .map(turn -> new Program.Run(loops.get(turn.family()), turn.from(), turn.to()))
            .toArray(Program.Run[]::new),
        memory,
        dimensions,
        data,
        tables.length,
        constantStart,
        !fault.is(0));
  }

  /** Gives a result the next address, by way of a copy if it has one already. */
  private Node placeResult(Node node) {
    Node result = node;
    if (node.isLeaf() || addresses.containsKey(node)) {
      graph.cut();
      result = graph.verbatim(Op.COPY, node);
    }
    addresses.put(result, length++);
    return result;
  }

  private List<Turn> schedule(List<List<Node>> parts, Node fault, Map<Shape, Family> families) {
    BitSet shared = new BitSet();
    shared.set(fault.id());
    for (List<Node> part : parts) {
      int first = part.get(0).id();
      for (Node node : part) {
        for (int k = 0; k < node.arity(); k++) {
          if (node.operand(k).id() < first) {
            shared.set(node.operand(k).id());
          }
        }
      }
    }
    List<Turn> turns = new ArrayList<>();
    for (List<Node> part : parts) {
      Piece piece = Piece.of(part, node -> shared.get(node.id()), addresses::containsKey);
      for (Node node : piece.ports()) {
        if (!node.isLeaf()) {
          addresses.computeIfAbsent(node, unused -> length++);
        }
      }
      Family family =
          families.computeIfAbsent(
              piece.shape(), unused -> new Family(families.size(), new ArrayList<>()));
      int from = family.repetitions().size();
      family.repetitions().add(piece.ports());
      if (!turns.isEmpty() && turns.get(turns.size() - 1).family() == family.index()) {
        from = turns.remove(turns.size() - 1).from();
      }
      turns.add(new Turn(family.index(), from, family.repetitions().size()));
    }
    return turns;
  }

  private Program.Loop loop(Shape shape, Family family, boolean singular) {
    Place[] places = new Place[shape.ports().size()];
    Map<Integer, int[]> irregular = new LinkedHashMap<>();
    for (int port = 0; port < places.length; port++) {
      int at = port;
      List<Node> nodes = family.repetitions().stream().map(ports -> ports.get(at)).toList();
      if (shape.ports().get(port) == Shape.Port.CONSTANT) {
        places[port] = placeConstants(nodes.stream().mapToDouble(Node::value).toArray());
        continue;
      }
      int[] list = nodes.stream().mapToInt(this::address).toArray();
      int stride = list.length > 1 ? list[1] - list[0] : 0;
      places[port] = new Place.Strided(list[0], stride);
      if (IntStream.range(1, list.length).anyMatch(k -> list[k] - list[k - 1] != stride)) {
        irregular.put(port, list);
      }
    }
    int columns = irregular.size();
    int[] table = new int[columns * family.repetitions().size()];
    int column = 0;
    for (Map.Entry<Integer, int[]> entry : irregular.entrySet()) {
      for (int k = 0; k < entry.getValue().length; k++) {
        table[k * columns + column] = entry.getValue()[k];
      }
      places[entry.getKey()] = new Place.Listed(column++, columns);
    }
    return new Program.Loop(
        KernelClass.of(shape, List.of(places), singular),
        table,
        shape.ports().contains(Shape.Port.SHARED));
  }

  /** Only small whole numbers go into the code, so that it can be used again with other data. */
  private Place placeConstants(double[] values) {
    double first = values[0];
    boolean uniform = DoubleStream.of(values).allMatch(value -> Double.compare(value, first) == 0);
    if (uniform && first == Math.rint(first) && Math.abs(first) <= LARGEST_LITERAL) {
      return new Place.Literal(first);
    }
    int count = uniform ? 1 : values.length;
    Arrays.stream(values, 0, count).forEach(constants);
    length += count;
    return new Place.Strided(length - count, uniform ? 0 : 1);
  }

  private int address(Node node) {
    return node.isLeaf() ? inputStart + node.input() : requireNonNull(addresses.get(node));
  }
}
