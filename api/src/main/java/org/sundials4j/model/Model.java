package org.sundials4j.model;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import org.sundials4j.Constraint;
import org.sundials4j.Differences;
import org.sundials4j.Event;
import org.sundials4j.InitialStateFunction;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Method;
import org.sundials4j.Sensitivities;
import org.sundials4j.VectorSpace;

/** What the models of all initial value problems share. One belongs to one integrator. */
public abstract class Model implements Equations {
  /** About how many vectors a block takes besides its history. */
  private static final int WORK_VECTORS = 14;

  private final IntegratorOptions options;
  private final VectorSpace space;
  private final Blocks blocks;
  private final Counters counters;
  private final CallGuard guard;
  private final Clock clock = new Clock();
  private final Parameters parameters;
  private final Bounds bounds;
  private final boolean constrained;
  private final Norms norms;
  private final Norms quadratureNorms;
  private final double[] sizeFloors;
  private Accuracy accuracy;
  private InitialSensitivities initial =
      new InitialSensitivities(Optional.empty(), Optional.empty());

  Model(
      IntegratorOptions options,
      double[] state,
      double[] parameters,
      int quadratures,
      List<Constraint> constraints,
      VectorSpace space) {
    this.options = options;
    this.space = space;
    Sensitivities request = options.sensitivities();
    int[] chosen = request.chosenParameters(parameters.length);
    blocks =
        new Blocks(state.length, quadratures, chosen, request.chosenInitialValues(state.length));
    requireRoom(blocks, options.method());
    counters = new Counters(solvesColumnsApart(request) ? chosen : new int[0], blocks.columns());
    guard = new CallGuard(space);
    this.parameters = new Parameters(parameters.length);
    bounds = new Bounds(constraints, state.length);
    constrained = space.max(bounds.isAny() ? 1 : 0) > 0;
    norms = new Norms(space, state.length);
    quadratureNorms = new Norms(space, quadratures);
    sizeFloors = new double[blocks.columns() > 0 ? state.length : 0];
    accuracy = new Accuracy(blocks, options, state, parameters);
    if (norms.globalSize() != state.length
        && request.chosenInitialValues(state.length).length > 0) {
      throw new IllegalArgumentException(
          "sensitivities to initial values need all unknowns in one process; with this vectorSpace make the initial state a function of parameters");
    }
  }

  private static void requireRoom(Blocks blocks, Method method) {
    double unknowns = ((double) blocks.size() + blocks.quadratures()) * (1 + blocks.columns());
    double bytes = 8 * unknowns * (method.maxOrder() + WORK_VECTORS);
    if (blocks.columns() > 0 && bytes > Runtime.getRuntime().maxMemory()) {
      throw new IllegalArgumentException(
          String.format(
              Locale.ROOT,
              "%d sensitivities of %d unknowns need %.0f MB of memory, more than the heap's limit; ask for fewer, or for a gradient",
              blocks.columns(),
              blocks.size(),
              bytes / 1e6));
    }
  }

  /** Returns whether each sensitivity has a corrector, and a count of failures, of its own. */
  public static boolean solvesColumnsApart(Sensitivities request) {
    return request.corrector() == Sensitivities.Corrector.ONE_AT_A_TIME
        || request.corrector() == Sensitivities.Corrector.STAGGERED_DIRECT;
  }

  public abstract StepLimits limits();

  public abstract LinearPlan linearPlan();

  /** Returns the integrand of the quadratures, of which there must be some. */
  public abstract GuardedFunction integrand();

  public abstract List<Event> events();

  /** Returns the declared discontinuities in ascending order. */
  public abstract double[] discontinuities();

  /** Writes the time derivative of every block, or returns false if a callback refuses. */
  public abstract boolean rates(double time, double[][] values, double[][] rates);

  /** Writes the time derivative of the state and of the quadratures only. */
  public abstract boolean baseRates(double time, double[][] values, double[][] rates);

  /**
   * Writes the rates at a start, and returns the size of a first step over this signed distance.
   */
  public abstract double firstStep(
      double time, double[][] values, double[][] rates, double distance);

  /**
   * Returns the difference quotients behind the sensitivity equations, unless they are supplied.
   */
  abstract Optional<DifferenceQuotient> sensitivityDifferences();

  /** Returns whether the sensitivity equations are differenced. */
  public final boolean differencesSensitivities() {
    return sensitivityDifferences().isPresent();
  }

  /** Returns the rounding noise in the sensitivity equations, in tolerances per unit of time. */
  public final double sensitivityNoise() {
    return sensitivityDifferences().map(DifferenceQuotient::noise).orElse(0.0);
  }

  /** Takes on new initial values, and writes them into {@code values}. */
  final void begin(
      double[] state,
      double[] parameters,
      Optional<InitialStateFunction> function,
      Optional<InitialStateFunction.Derivative> derivative,
      double[][] values) {
    this.parameters.set(parameters);
    accuracy = new Accuracy(blocks, options, state, parameters);
    for (double[] block : values) {
      Arrays.fill(block, 0);
    }
    System.arraycopy(state, 0, values[Blocks.STATE], 0, state.length);
    setSizeFloors(state);
    initial = new InitialSensitivities(function, derivative);
    for (int column = 0; column < blocks.columns(); column++) {
      double[] s = values[blocks.sensitivity(column)];
      if (blocks.parameter(column) < 0) {
        s[blocks.initialValue(column)] = 1;
      } else {
        initialSensitivity(blocks.parameter(column), accuracy.scale(column), s);
      }
    }
    for (int block = 0; block < blocks.count(); block++) {
      if (accuracy.hasZeroAbsolute(block)
          && (block < blocks.quadrature() || accuracy.isControlled(block))) {
        requireWeights(block, values[block]);
      }
    }
  }

  public final boolean initialStateDependsOnParameters() {
    return initial.function().isPresent();
  }

  /** Writes the derivative of the given initial state by a parameter of this typical size. */
  public final void initialSensitivity(int parameter, double scale, double[] out) {
    initial.evaluate(this, parameter, scale, out);
  }

  private void requireWeights(int block, double[] values) {
    for (int i = 0; i < values.length; i++) {
      if (accuracy.allowed(block, i, values[i]) == 0) {
        throw new IllegalArgumentException(
            "tolerances allow no error at all in component "
                + i
                + " of "
                + blocks.name(block)
                + ", which starts at zero; give it a positive absolute tolerance");
      }
    }
  }

  private void setSizeFloors(double[] state) {
    if (blocks.columns() == 0) {
      return;
    }
    double largest = 0;
    for (double value : state) {
      largest = Math.max(largest, Math.abs(value));
    }
    largest = space.max(largest);
    double ceiling = largest > 0 ? largest : 1;
    for (int i = 0; i < state.length; i++) {
      double floor = accuracy.absolute(Blocks.STATE, i) / accuracy.relative(Blocks.STATE);
      sizeFloors[i] = Math.max(Math.min(floor, ceiling), accuracy.absolute(Blocks.STATE, i));
    }
  }

  /** Returns for each unknown the size below which it counts as zero, in taking differences. */
  final double[] sizeFloors() {
    return sizeFloors;
  }

  public final Differences differences() {
    return options
        .sensitivities()
        .differences()
        .orElse(differenceTolerance() < 1e-7 ? Differences.fourthOrder() : Differences.central());
  }

  public final DifferenceQuotient newDifferenceQuotient(Differences differences, int length) {
    return newDifferenceQuotient(differences, length, blocks.columns());
  }

  public final DifferenceQuotient newDifferenceQuotient(
      Differences differences, int length, int lines) {
    return new DifferenceQuotient(differences, differenceTolerance(), length, lines, guard, space);
  }

  private double differenceTolerance() {
    return IntStream.range(0, blocks.columns())
        .mapToDouble(column -> accuracy.relative(blocks.sensitivity(column)))
        .min()
        .orElse(accuracy.relative(Blocks.STATE));
  }

  public final Linearization newLinearization() {
    return new Linearization(clock, parameters);
  }

  public final IntegratorOptions options() {
    return options;
  }

  public final VectorSpace space() {
    return space;
  }

  public final Blocks blocks() {
    return blocks;
  }

  public final Accuracy accuracy() {
    return accuracy;
  }

  public final Clock clock() {
    return clock;
  }

  public final Parameters parameters() {
    return parameters;
  }

  /** Returns whether any process has a constraint. */
  public final boolean isConstrained() {
    return constrained;
  }

  public final Norms norms(int block) {
    return block < blocks.quadrature() ? norms : quadratureNorms;
  }

  @Override
  public final Norms norms() {
    return norms;
  }

  @Override
  public final Counters counters() {
    return counters;
  }

  @Override
  public final CallGuard guard() {
    return guard;
  }

  @Override
  public final Bounds bounds() {
    return bounds;
  }
}
