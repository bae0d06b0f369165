package org.sundials4j;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The integrations of a {@link Witness}: without any derivative, at tighter tolerances, and with
 * bounded steps, which cannot stride over an input. The first is a survey, which finds how large
 * each unknown gets.
 */
final class PlainRuns {
  /** The steps of a run number at least this over the size of the problem, within the bounds. */
  private static final double WORK = 1e5;

  private static final double FEWEST_STEPS = 50;
  private static final double MOST_STEPS = 1000;

  /** Each level's steps are shorter by this. It is irrational, so that they end at other times. */
  private static final double SHORTENING = Math.E;

  private static final double TIGHTEST_RELATIVE_TOLERANCE = 1e-13;

  /** The error test is idle if no unknown ever gets this many times its absolute tolerance. */
  private static final double IDLE = 10;

  /** The unknowns are then judged to this share of the largest. */
  private static final double IDLE_PRECISION = 1e-4;

  /** The default tolerances follow a state that stays below so many of them. */
  private static final double FOLLOWED = 1e4;

  /** A seed's absolute tolerance falls by no more than this factor. */
  private static final double DEEPEST_SEED = 1e-16;

  private static final int MOST_SURVEYS = 3;
  private static final int MOST_PROBES = 8;

  /** Follows the steps of a survey. */
  interface Observer {
    /** Called before each survey, of which the last counts. */
    default void reset() {}

    /** The runs know the tolerances that apply up to this step. */
    default void onStep(StepReport step, PlainRuns runs) {}
  }

  private final Backend backend;
  private final VectorSpace space;
  private final double span;
  private final double[] times;
  private final double maxStep;
  private final long maxSteps;
  private final double[] peaks;
  private final double[] quadraturePeaks;
  private final Trajectory survey;
  private InitialValueProblem problem;
  private IntegratorOptions options;
  private double[] absolute;
  private double firstTightening = 0.01;

  /**
   * Surveys a problem.
   *
   * @param outputs the times that were asked for
   * @param end where the run under examination ended
   * @param steps how many it took
   */
  PlainRuns(
      Backend backend,
      InitialValueProblem given,
      IntegratorOptions requested,
      double[] outputs,
      double end,
      long steps,
      Observer observer) {
    this.backend = backend;
    space = given.vectorSpace();
    span = Math.abs(end - given.initialTime());
    double affordable = WORK / (double) space.globalSize(given.size());
    // Over several processes, even a small problem pays for messages at every step.
    double wanted = space.sum(1) > 1 ? 0 : Math.min(affordable, MOST_STEPS);
    double count = Math.max(outputs.length, Math.max(FEWEST_STEPS, wanted));
    maxStep = Math.min(span > 0 ? span / count : Double.MAX_VALUE, 0.9 * requested.maxStep());
    maxSteps = 20 * steps + 50 * (long) MOST_STEPS + 10L * outputs.length;
    times =
        withProbes(
            given.initialTime(),
            end,
            outputs,
            span > 0 ? (int) Math.min(affordable, MOST_PROBES) : 0);
    peaks = new double[given.size()];
    quadraturePeaks = new double[given.quadratureCount()];
    problem = SuppliedDerivatives.none().of(given);
    options = requested.forCheck(1).toBuilder().sensitivities(Sensitivities.none()).build();
    absolute = options.tolerances().absolute();
    if (problem instanceof DaeProblem dae && dae.initialization() == Initialization.CONSISTENT) {
      problem = withMovableStart(dae);
    }

    Trajectory run =
        Experiment.attempt(() -> survey(observer)).orElseGet(() -> surveyAsRequested(observer));
    for (int k = 1; k < MOST_SURVEYS && height() > 0 && height() < IDLE; k++) {
      options = withAbsoluteTimes(options, IDLE_PRECISION * height());
      absolute = options.tolerances().absolute();
      run = survey(observer);
    }
    survey = run;
    if (options.tolerances().isDefault() && height() > 0 && height() < FOLLOWED) {
      absolute = options.tolerances().times(height() * options.tolerances().relative()).absolute();
    }
  }

  /** Adds times between the outputs, at which runs that have parted show it. */
  private static double[] withProbes(double start, double end, double[] outputs, int probes) {
    double direction = outputs[outputs.length - 1] < start ? -1 : 1;
    DoubleStream between =
        IntStream.range(0, probes)
            .mapToDouble(k -> start + (end - start) * (k + 2 / Math.PI) / probes);
    return DoubleStream.concat(DoubleStream.of(outputs), between)
        .map(time -> direction * time)
        .sorted()
        .map(time -> direction * time + 0.0)
        .distinct()
        .toArray();
  }

  /**
   * Values that are consistent for the given variables are not so for moved ones. Up to index 1
   * they can be made so, and above it they are left to the first step.
   */
  private DaeProblem withMovableStart(DaeProblem dae) {
    DaeProblem computed =
        dae.toBuilder().initialization(Initialization.FROM_DIFFERENTIAL_STATE).build();
    return Experiment.attempt(() -> backend.solve(computed, options, dae.initialTime())).isPresent()
        ? computed
        : dae.toBuilder().initialization(Initialization.AS_GIVEN).build();
  }

  private Trajectory surveyAsRequested(Observer observer) {
    firstTightening = 1;
    return survey(observer);
  }

  private Trajectory survey(Observer observer) {
    observer.reset();
    double[] start = problem.initialState();
    Arrays.setAll(peaks, i -> Math.abs(start[i]));
    Arrays.fill(quadraturePeaks, 0);
    StepListener listener =
        step -> {
          SolutionPoint point = step.end();
          raise(peaks, point.state());
          raise(quadraturePeaks, point.quadrature());
          observer.onStep(step, this);
          return true;
        };
    return backend.solve(problem, options(options, 0).stepListener(listener).build(), times);
  }

  private static void raise(double[] peaks, double[] values) {
    Arrays.setAll(peaks, i -> Math.max(peaks[i], Math.abs(values[i])));
  }

  /** Returns the largest ratio of an unknown to its absolute tolerance. */
  private double height() {
    return space.max(
        IntStream.range(0, peaks.length)
            .filter(i -> peaks[i] > 0)
            .mapToDouble(i -> peaks[i] / absolute[i % absolute.length])
            .max()
            .orElse(0));
  }

  /** Returns the unmoved run of level 0. */
  Trajectory survey() {
    return survey;
  }

  /** Returns the problem that is solved. */
  InitialValueProblem problem() {
    return problem;
  }

  /** Returns the output times of every run, which are distinct. */
  double[] times() {
    return times.clone();
  }

  double span() {
    return span;
  }

  double maxStep() {
    return maxStep;
  }

  double[] peaks() {
    return peaks.clone();
  }

  /**
   * Returns the chosen parameters and initial values. The latter are left out if they are spread
   * over processes, or if they cannot move without breaking the constraints of a DAE.
   */
  Variables variables(int[] parameters, Supplier<int[]> components, Sensitivities request) {
    Variables chosen = Variables.ofParameters(parameters, problem.parameters(), request);
    if (hasFixedStart() || space.sum(1) > 1) {
      return chosen;
    }
    // Of an unknown that stays zero, only its absolute tolerance shows the units.
    double height = Double.isFinite(height()) ? height() : 0;
    double[] sizes = new double[peaks.length];
    Arrays.setAll(sizes, i -> peaks[i] > 0 ? peaks[i] : height * absolute[i % absolute.length]);
    return chosen.andInitialValues(components.get(), problem.initialState(), sizes);
  }

  /** Returns whether the initial values of a DAE are taken as they are. */
  boolean hasFixedStart() {
    return problem instanceof DaeProblem dae && dae.initialization() == Initialization.AS_GIVEN;
  }

  /** Returns the local error allowed in an unknown at its peak. */
  double tolerance(int component) {
    return options.tolerances().relative() * peaks[component]
        + absolute[component % absolute.length];
  }

  /** Returns the tolerances of y and then q at their peaks; NaN where the error is not tested. */
  double[] tolerances() {
    double[] ofState = IntStream.range(0, peaks.length).mapToDouble(this::tolerance).toArray();
    if (problem instanceof DaeProblem dae && !options.algebraicErrorControl()) {
      IntStream.of(dae.algebraic()).forEach(i -> ofState[i] = Double.NaN);
    }
    DoubleStream ofQuadratures =
        survey.point(0).quantities().stream()
            .skip(1)
            .flatMapToDouble(
                q ->
                    IntStream.range(0, quadraturePeaks.length)
                        .mapToDouble(i -> q.tolerance(i, quadraturePeaks[i]) / tightening(0)));
    return DoubleStream.concat(DoubleStream.of(ofState), ofQuadratures).toArray();
  }

  /** Returns the relative accuracy that the tolerances ask of the best-controlled unknown. */
  double precision() {
    double height = height();
    return Math.min(0.1, Math.max(options.tolerances().relative(), height > 0 ? 1 / height : 1e-6));
  }

  double tightening(int level) {
    // The levels must differ at the limit too, or equal runs would pass for converged ones.
    double limit = tightestFactor(options) * (Experiment.LEVELS - level);
    return Math.max(limit, firstTightening * Math.pow(0.1, level));
  }

  /** Returns the least factor on the tolerances that double precision can follow. */
  static double tightestFactor(IntegratorOptions options) {
    double relative = options.tolerances().relative();
    return relative > 0 ? Math.min(1, TIGHTEST_RELATIVE_TOLERANCE / relative) : 0;
  }

  /** Solves a variant of {@link #problem()}, with a change to the options before they tighten. */
  Trajectory solve(
      InitialValueProblem variant, Consumer<IntegratorOptions.Builder> change, int level) {
    IntegratorOptions.Builder changed = options.toBuilder();
    change.accept(changed);
    return backend.solve(variant, options(changed.build(), level).build(), times);
  }

  private IntegratorOptions.Builder options(IntegratorOptions base, int level) {
    IntegratorOptions resolving = level == 0 ? base : withSeedsResolved(base);
    return withMaxStep(resolving.forCheck(tightening(level)), maxStep / Math.pow(SHORTENING, level))
        .quadratureErrorControl(true)
        .maxSteps(maxSteps);
  }

  /**
   * Lowers the absolute tolerance of each unknown that starts near or below it and then grows,
   * since its early error grows with it. The survey tells which these are.
   */
  private IntegratorOptions withSeedsResolved(IntegratorOptions base) {
    double[] start = problem.initialState();
    double[] lowered = new double[start.length];
    Arrays.setAll(
        lowered,
        i -> {
          double given = absolute[i % absolute.length];
          double seed = Math.abs(start[i]);
          return seed > 0 && seed < IDLE * given && peaks[i] > IDLE * IDLE * given
              ? Math.max(IDLE_PRECISION * seed, DEEPEST_SEED * given)
              : given;
        });
    boolean any =
        IntStream.range(0, start.length).anyMatch(i -> lowered[i] != absolute[i % absolute.length]);
    // Default tolerances that are set anew would no longer follow small components.
    return space.max(any ? 1 : 0) == 0 || lowered.length == 0
        ? base
        : base.toBuilder().tolerances(base.tolerances().relative(), lowered).build();
  }

  static IntegratorOptions.Builder withMaxStep(IntegratorOptions options, double maxStep) {
    IntegratorOptions.Builder bounded = options.toBuilder().minStep(0).maxStep(maxStep);
    options.initialStep().ifPresent(first -> bounded.initialStep(Math.min(first, maxStep)));
    return bounded;
  }

  static IntegratorOptions withAbsoluteTimes(IntegratorOptions options, double factor) {
    Tolerances given = options.tolerances();
    return options.toBuilder().tolerances(given.relative(), given.times(factor).absolute()).build();
  }
}
