package org.sundials4j.autodiff.trace;

import java.util.List;
import org.sundials4j.autodiff.graph.Graph;
import org.sundials4j.autodiff.graph.Node;

/**
 * A function as a graph.
 *
 * @param entry the first of the user's methods that was called
 * @param fault nonzero where the function throws, or loops for longer than was followed
 * @param complete whether every loop was followed to its end
 * @param settled whether the outputs depend on no further inputs however long the loops run
 * @param assumptions what the graph took from outside the function's arguments
 * @param written what the function overwrites outside its arguments
 */
public record Trace(
    String entry,
    Graph graph,
    List<Node> outputs,
    Node fault,
    boolean complete,
    boolean settled,
    Assumptions assumptions,
    Locations written) {}
