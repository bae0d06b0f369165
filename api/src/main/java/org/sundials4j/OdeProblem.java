package org.sundials4j;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** The initial value problem y' = f(t, y, p), y(t0) = y0. Immutable and thread-safe. */
public final class OdeProblem implements Serializable {
  private static final long serialVersionUID = 1;

  private final OdeFunction function;
  private final double initialTime;
  private final double[] initialState;
  private final double[] parameters;
  private final @Nullable InitialStateFunction initialStateFunction;
  private final InitialStateFunction.@Nullable Derivative initialStateDerivative;
  private final Structure structure;
  private final @Nullable OdeJacobian jacobian;
  private final @Nullable OdeJacobianProduct jacobianProduct;
  private final @Nullable OdeSensitivityFunction sensitivityFunction;
  private final @Nullable OdeAdjointFunction adjointFunction;
  private final int quadratureCount;
  private final @Nullable OdeFunction quadratureFunction;
  private final @Nullable OdeSensitivityFunction quadratureSensitivityFunction;
  private final Event[] events;
  private final double[] discontinuities;
  private final Constraint[] constraints;
  private final VectorSpace vectorSpace;

  private OdeProblem(Builder builder, double[] initialState) {
    this.initialState = initialState;
    function = builder.function;
    initialTime = builder.initialTime;
    parameters = builder.parameters;
    initialStateFunction = builder.initialStateFunction;
    initialStateDerivative = builder.initialStateDerivative;
    structure = builder.structure;
    jacobian = builder.jacobian;
    jacobianProduct = builder.jacobianProduct;
    sensitivityFunction = builder.sensitivityFunction;
    adjointFunction = builder.adjointFunction;
    quadratureCount = builder.quadratureCount;
    quadratureFunction = builder.quadratureFunction;
    quadratureSensitivityFunction = builder.quadratureSensitivityFunction;
    events = builder.events.toArray(new Event[0]);
    discontinuities = builder.discontinuities;
    constraints = builder.constraints;
    vectorSpace = builder.vectorSpace;
  }

  /** Starts a problem with the given right-hand side. Only the initial state must be added. */
  public static Builder builder(OdeFunction function) {
    return new Builder(Require.present("function", function));
  }

  /** Returns a builder that holds everything in this problem. */
  public Builder toBuilder() {
    return new Builder(this);
  }

  /** Returns this problem with other values, as many as before, for the parameters. */
  public OdeProblem withParameters(double... parameters) {
    Builder builder = toBuilder().parameters(parameters);
    Require.length("parameters", parameters.length, this.parameters.length);
    return builder.build();
  }

  /** Returns this problem with another initial state of the same size, independent of p. */
  public OdeProblem withInitialState(double... initialState) {
    Builder builder = toBuilder().initialState(initialState);
    Require.length("initialState", initialState.length, size());
    return builder.build();
  }

  /** Returns the number of unknowns held by this process. */
  public int size() {
    return initialState.length;
  }

  /** Returns f. */
  public OdeFunction function() {
    return function;
  }

  /** Returns t0. */
  public double initialTime() {
    return initialTime;
  }

  /** Returns y0, at the problem's parameters if it depends on them. */
  public double[] initialState() {
    return initialState.clone();
  }

  /** Returns p. */
  public double[] parameters() {
    return parameters.clone();
  }

  /** Returns y0 as a function of p, if it is one. */
  public Optional<InitialStateFunction> initialStateFunction() {
    return Optional.ofNullable(initialStateFunction);
  }

  /** Returns the supplied derivative of {@link #initialStateFunction()}. */
  public Optional<InitialStateFunction.Derivative> initialStateDerivative() {
    return Optional.ofNullable(initialStateDerivative);
  }

  /** Returns where ∂f/∂y may be nonzero. */
  public Structure structure() {
    return structure;
  }

  /** Returns the supplied Jacobian. */
  public Optional<OdeJacobian> jacobian() {
    return Optional.ofNullable(jacobian);
  }

  /** Returns the supplied Jacobian-vector product. */
  public Optional<OdeJacobianProduct> jacobianProduct() {
    return Optional.ofNullable(jacobianProduct);
  }

  /** Returns the supplied right-hand side of the sensitivity equations. */
  public Optional<OdeSensitivityFunction> sensitivityFunction() {
    return Optional.ofNullable(sensitivityFunction);
  }

  /** Returns the supplied transposed products. */
  public Optional<OdeAdjointFunction> adjointFunction() {
    return Optional.ofNullable(adjointFunction);
  }

  /** Returns the number of quadratures. */
  public int quadratureCount() {
    return quadratureCount;
  }

  /** Returns the integrand of the quadratures, if there are any. */
  public Optional<OdeFunction> quadratureFunction() {
    return Optional.ofNullable(quadratureFunction);
  }

  /** Returns the supplied derivative of {@link #quadratureFunction()}. */
  public Optional<OdeSensitivityFunction> quadratureSensitivityFunction() {
    return Optional.ofNullable(quadratureSensitivityFunction);
  }

  /** Returns the events in the order that they were added. */
  public List<Event> events() {
    return List.of(events);
  }

  /** Returns the declared discontinuities in ascending order. */
  public double[] discontinuities() {
    return discontinuities.clone();
  }

  /** Returns one constraint for each unknown, a single one for all, or none. */
  public List<Constraint> constraints() {
    return List.of(constraints);
  }

  /** Returns how the unknowns are spread over processes. */
  public VectorSpace vectorSpace() {
    return vectorSpace;
  }

  /** Collects the parts of an {@link OdeProblem}. Not thread-safe. */
  public static final class Builder {
    private OdeFunction function;
    private double initialTime;
    private double @Nullable [] initialState;
    private double[] parameters = {};
    private @Nullable InitialStateFunction initialStateFunction;
    private InitialStateFunction.@Nullable Derivative initialStateDerivative;
    private Structure structure = Structure.dense();
    private @Nullable OdeJacobian jacobian;
    private @Nullable OdeJacobianProduct jacobianProduct;
    private @Nullable OdeSensitivityFunction sensitivityFunction;
    private @Nullable OdeAdjointFunction adjointFunction;
    private int quadratureCount;
    private @Nullable OdeFunction quadratureFunction;
    private @Nullable OdeSensitivityFunction quadratureSensitivityFunction;
    private final List<Event> events = new ArrayList<>();
    private double[] discontinuities = {};
    private Constraint[] constraints = {};
    private VectorSpace vectorSpace = VectorSpace.serial();

    private Builder(OdeFunction function) {
      this.function = function;
    }

    private Builder(OdeProblem problem) {
      function = problem.function;
      initialTime = problem.initialTime;
      initialState = problem.initialState;
      parameters = problem.parameters;
      initialStateFunction = problem.initialStateFunction;
      initialStateDerivative = problem.initialStateDerivative;
      structure = problem.structure;
      jacobian = problem.jacobian;
      jacobianProduct = problem.jacobianProduct;
      sensitivityFunction = problem.sensitivityFunction;
      adjointFunction = problem.adjointFunction;
      quadratureCount = problem.quadratureCount;
      quadratureFunction = problem.quadratureFunction;
      quadratureSensitivityFunction = problem.quadratureSensitivityFunction;
      events.addAll(problem.events());
      discontinuities = problem.discontinuities;
      constraints = problem.constraints;
      vectorSpace = problem.vectorSpace;
    }

    /** Replaces the right-hand side. */
    public Builder function(OdeFunction function) {
      this.function = Require.present("function", function);
      return this;
    }

    /** Sets t0. The default is 0. */
    public Builder initialTime(double initialTime) {
      this.initialTime = Require.finite("initialTime", initialTime);
      return this;
    }

    /** Sets y0, and with it the number of unknowns. */
    public Builder initialState(double... initialState) {
      this.initialState = Require.finiteCopy("initialState", initialState);
      initialStateFunction = null;
      initialStateDerivative = null;
      return this;
    }

    /** Sets y0 to a function of the parameters, which sensitivities then account for. */
    public Builder initialState(int size, InitialStateFunction function) {
      initialState = new double[Require.atLeast("the size of initialState", size, 0)];
      initialStateFunction = Require.present("initialState", function);
      initialStateDerivative = null;
      return this;
    }

    /** Sets y0 to a function of the parameters, with its derivative in place of differences. */
    public Builder initialState(
        int size, InitialStateFunction function, InitialStateFunction.Derivative derivative) {
      initialState(size, function);
      initialStateDerivative = Require.present("derivative", derivative);
      return this;
    }

    /** Sets p. There are none by default. */
    public Builder parameters(double... parameters) {
      this.parameters = Require.finiteCopy("parameters", parameters);
      return this;
    }

    /** Declares where ∂f/∂y may be nonzero. The default is anywhere. */
    public Builder structure(Structure structure) {
      this.structure = Require.present("structure", structure);
      return this;
    }

    /** Supplies ∂f/∂y to the dense, band and sparse solvers, in place of differences. */
    public Builder jacobian(OdeJacobian jacobian) {
      this.jacobian = Require.present("jacobian", jacobian);
      return this;
    }

    /** Supplies (∂f/∂y) v to the Krylov solvers, in place of differences. */
    public Builder jacobianProduct(OdeJacobianProduct jacobianProduct) {
      this.jacobianProduct = Require.present("jacobianProduct", jacobianProduct);
      return this;
    }

    /** Supplies the right-hand side of the sensitivity equations, in place of differences. */
    public Builder sensitivityFunction(OdeSensitivityFunction sensitivityFunction) {
      this.sensitivityFunction = Require.present("sensitivityFunction", sensitivityFunction);
      return this;
    }

    /** Supplies the transposed products of a gradient, whose cost then does not grow with p. */
    public Builder adjointFunction(OdeAdjointFunction adjointFunction) {
      this.adjointFunction = Require.present("adjointFunction", adjointFunction);
      return this;
    }

    /** Sets {@code count} integrals of {@code integrand} along the solution, each zero at t0. */
    public Builder quadratures(int count, OdeFunction integrand) {
      quadratureCount = Require.atLeast("the count of quadratures", count, 1);
      quadratureFunction = Require.present("integrand", integrand);
      quadratureSensitivityFunction = null;
      return this;
    }

    /** Sets the quadratures, with the derivative of their integrand in place of differences. */
    public Builder quadratures(
        int count, OdeFunction integrand, OdeSensitivityFunction derivative) {
      quadratures(count, integrand);
      quadratureSensitivityFunction = Require.present("derivative", derivative);
      return this;
    }

    /** Adds an event. Events that occur together act in the order that they were added. */
    public Builder event(Event event) {
      events.add(Require.present("event", event));
      return this;
    }

    Builder replaceEvents(UnaryOperator<Event> change) {
      events.replaceAll(change);
      return this;
    }

    /**
     * Adds times at which f jumps. The solver steps exactly to each and restarts there, and
     * evaluates f only strictly on the side that it is integrating.
     */
    public Builder discontinuitiesAt(double... times) {
      double[] added = Require.finiteCopy("discontinuitiesAt", times);
      discontinuities =
          DoubleStream.concat(DoubleStream.of(discontinuities), DoubleStream.of(added))
              .sorted()
              .toArray();
      return this;
    }

    /** Bounds the solution, with one constraint for each unknown or a single one for all. */
    public Builder constraints(Constraint... constraints) {
      Constraint[] copy = Require.present("constraints", constraints).clone();
      for (Constraint constraint : copy) {
        Require.present("an element of constraints", constraint);
      }
      this.constraints = copy;
      return this;
    }

    /** Declares that this process holds only part of the unknowns. The default is serial. */
    public Builder vectorSpace(VectorSpace vectorSpace) {
      this.vectorSpace = Require.present("vectorSpace", vectorSpace);
      return this;
    }

    /** Checks that the parts fit together and returns the problem. */
    public OdeProblem build() {
      if (initialState == null) {
        throw new IllegalArgumentException("initialState must be set");
      }
      double[] state = initialState;
      if (initialStateFunction != null) {
        state = new double[state.length];
        initialStateFunction.evaluate(parameters.clone(), state);
        state = Require.finiteCopy("initialState", state);
      }
      Require.that(
          state.length > 0 || !vectorSpace.equals(VectorSpace.serial()),
          "initialState must not be empty");
      structure.requireFits(state.length);
      if (constraints.length > 1) {
        Require.length("constraints", constraints.length, state.length);
      }
      for (int i = 0; constraints.length > 0 && i < state.length; i++) {
        Constraint constraint = constraints[constraints.length == 1 ? 0 : i];
        if (!constraint.allows(state[i])) {
          throw new IllegalArgumentException(
              "initialState[" + i + "] is " + state[i] + ", but constraints make it " + constraint);
        }
      }
      return new OdeProblem(this, state);
    }
  }
}
