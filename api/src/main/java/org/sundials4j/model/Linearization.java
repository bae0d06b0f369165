package org.sundials4j.model;

import org.sundials4j.NewtonMatrix;

/** The point at which Newton's method linearizes, in arrays that a backend lends. */
public final class Linearization implements NewtonMatrix {
  private final Clock clock;
  private final Parameters parameters;
  private final boolean algebraic;
  private final boolean transposed;
  private double stepperTime;
  private double gamma;
  private double[] state = {};
  private double[] functionValue = {};
  private double[] errorWeights = {};

  Linearization(Clock clock, Parameters parameters) {
    this(clock, parameters, false, false);
  }

  /** Returns a point of an algebraic system, whose Newton matrix is J itself or its transpose. */
  static Linearization algebraic(Parameters parameters, boolean transposed) {
    Linearization point = new Linearization(new Clock(), parameters, true, transposed);
    point.moveTo(Double.NaN, Double.NaN);
    return point;
  }

  private Linearization(Clock clock, Parameters parameters, boolean algebraic, boolean transposed) {
    this.algebraic = algebraic;
    this.transposed = transposed;
    this.clock = clock;
    this.parameters = parameters;
  }

  public void lend(double[] state, double[] functionValue, double[] errorWeights) {
    this.state = state;
    this.functionValue = functionValue;
    this.errorWeights = errorWeights;
  }

  public void moveTo(double stepperTime, double gamma) {
    this.stepperTime = stepperTime;
    this.gamma = gamma;
  }

  public double stepperTime() {
    return stepperTime;
  }

  /** Returns b in M = a I + b J, where J is what a {@link JacobianSource} holds. */
  public double jacobianCoefficient() {
    return algebraic ? 1 : -gamma;
  }

  /** Returns a in M = a I + b J. */
  public double identityCoefficient() {
    return algebraic ? 0 : 1;
  }

  @Override
  public double time() {
    return clock.forCallback(stepperTime);
  }

  @Override
  public double[] state() {
    return state;
  }

  @Override
  public double[] parameters() {
    return parameters.lend();
  }

  @Override
  public double[] functionValue() {
    return functionValue;
  }

  @Override
  public double[] errorWeights() {
    return errorWeights;
  }

  @Override
  public double gamma() {
    return gamma;
  }

  @Override
  public boolean isTransposed() {
    return transposed;
  }
}
