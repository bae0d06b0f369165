package org.sundials4j.adjoint;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;
import org.sundials4j.model.Accuracy;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.Model;

/** The typical sizes of the state and the parameters in a forward pass. */
final class Scales {
  private final VectorSpace space;
  private final double[] state;
  private final double[] floors;
  private final double[] parameters;
  private final double backwardTolerance;

  /** Takes the sizes from a run; if {@code integrals}, it is for an objective that has some. */
  Scales(Model model, Trajectory forward, boolean integrals) {
    int size = model.blocks().size();
    state = new double[size];
    for (int k = 0; k < forward.size(); k++) {
      double[] y = forward.state(k);
      Arrays.setAll(state, i -> Math.max(state[i], Math.abs(y[i])));
    }
    space = model.space();
    double seen = space.max(DoubleStream.of(state).max().orElse(0));
    double largest = seen > 0 ? seen : 1;
    Accuracy accuracy = model.accuracy();
    double relative = accuracy.relative(Blocks.STATE);
    // With a purely absolute tolerance, that is what it comes to in the largest component.
    double tolerance =
        relative > 0
            ? relative
            : Math.max(1e-13, Math.min(1e-3, model.smallestAbsoluteTolerance() / largest));
    // Nothing damps the local errors of an integral, so they all add up.
    backwardTolerance =
        integrals ? Math.max(tolerance / 10, Math.min(tolerance, 1e-12)) : tolerance;
    floors = new double[size];
    for (int i = 0; i < size; i++) {
      double noise = Math.min(accuracy.absolute(Blocks.STATE, i) / tolerance, largest);
      state[i] = state[i] > 0 ? Math.max(state[i], noise) : largest;
      floors[i] = 0.01 * state[i];
    }
    parameters =
        DoubleStream.of(model.options().sensitivities().scales().orElse(model.parameters().lend()))
            .map(value -> Math.abs(value) >= Double.MIN_NORMAL ? Math.abs(value) : 1)
            .toArray();
  }

  VectorSpace space() {
    return space;
  }

  /** Returns the relative tolerance of the backward pass. */
  double tolerance() {
    return backwardTolerance;
  }

  /** Returns the size of a component over the whole run. */
  double state(int component) {
    return state[component];
  }

  /** Returns the size of a component that has this value, for taking differences. */
  double nearby(int component, double value) {
    return Math.abs(value) + floors[component];
  }

  int size() {
    return state.length;
  }

  double parameter(int index) {
    return parameters[index];
  }

  int parameterCount() {
    return parameters.length;
  }
}
