package org.sundials4j.adjoint;

import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.Model;

/**
 * The forward Newton matrix at a time of the backward pass, as a user's solver expects to see it.
 */
final class ForwardMatrix implements NewtonMatrix {
  private final Model model;
  private final Stretch stretch;
  private final double gamma;
  private final Supplier<double[]> functionValue;

  ForwardMatrix(Model model, Stretch stretch, double gamma, Supplier<double[]> functionValue) {
    this.model = model;
    this.stretch = stretch;
    this.gamma = gamma;
    this.functionValue = functionValue;
  }

  @Override
  public double time() {
    return stretch.time();
  }

  @Override
  public double[] state() {
    return stretch.state();
  }

  @Override
  public double[] parameters() {
    return model.parameters().lend();
  }

  @Override
  public double[] functionValue() {
    return functionValue.get();
  }

  @Override
  public double[] errorWeights() {
    return IntStream.range(0, state().length)
        .mapToDouble(i -> 1 / model.accuracy().allowed(Blocks.STATE, i, state()[i]))
        .toArray();
  }

  @Override
  public double gamma() {
    return gamma;
  }

  @Override
  public boolean isTransposed() {
    return true;
  }
}
