package org.sundials4j.model;

import java.util.stream.DoubleStream;
import org.sundials4j.Differences;
import org.sundials4j.Sensitivities;

/** Differentiates one function of (u, p) along lines through a root. */
final class RootLine implements Line {
  /** Writes the function, or returns false if it refuses. */
  interface Target {
    boolean evaluate(double[] u, double[] p, double[] out);
  }

  private static final double TOLERANCE = 1e-9;

  private final NonlinearModel model;
  private final Target target;
  private final double[] root;
  private final double[] moved;
  private final double[] parameterScales;
  private final double[] weights;
  private final DifferenceQuotient quotient;
  private double[] direction = {};
  private int parameter;
  private double stateScale;

  /** Creates the lines of a function with one component for each of the weights. */
  RootLine(NonlinearModel model, double[] root, Target target, double[] weights) {
    this.model = model;
    this.root = root;
    this.target = target;
    this.weights = weights;
    moved = new double[root.length];
    Sensitivities request = model.options().sensitivities();
    parameterScales =
        request
            .scales()
            .orElse(
                DoubleStream.of(model.problem().parameters())
                    .map(p -> p == 0 ? 1 : Math.abs(p))
                    .toArray());
    quotient =
        new DifferenceQuotient(
            request.differences().orElse(Differences.fourthOrder()),
            TOLERANCE,
            weights.length,
            1,
            model.guard(),
            model.norms());
  }

  /** Writes the derivative along a direction in u and along one parameter, or none for -1. */
  boolean differentiate(double[] direction, int parameter, double[] out) {
    this.direction = direction;
    this.parameter = parameter;
    stateScale = 1 / model.stateScaling().relativeLength(direction, root);
    quotient.reset(); // Each line has scales of its own.
    return quotient.differentiate(this, 0, out);
  }

  @Override
  public boolean evaluate(double stateStep, double parameterStep, double[] out) {
    for (int i = 0; i < moved.length; i++) {
      moved[i] = root[i] + stateStep * direction[i];
    }
    return target.evaluate(moved, model.parameters().lendMoved(parameter, parameterStep), out);
  }

  @Override
  public double stateScale() {
    return stateScale;
  }

  @Override
  public double parameterScale() {
    return parameter < 0 ? Double.POSITIVE_INFINITY : parameterScales[parameter];
  }

  @Override
  public double weight(int component) {
    return weights[component];
  }
}
