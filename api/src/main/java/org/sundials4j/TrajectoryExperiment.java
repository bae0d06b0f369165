package org.sundials4j;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.sundials4j.Entries.Row;

/** A trajectory before a {@link Witness}: y and q at each time, then the times of its events. */
final class TrajectoryExperiment implements Experiment {
  /** An output this close to a jump, relative to the span, may lie on either side of it. */
  private static final double COINCIDENT = 1e-9;

  /** A jump may pass an output unremarked by this many times the share that errors may have. */
  private static final double NEARBY = 30;

  private final BiFunction<InitialValueProblem, IntegratorOptions, Trajectory> solver;
  private final InitialValueProblem problem;
  private final IntegratorOptions options;
  private final Trajectory result;
  private final PlainRuns runs;
  private final double[] times;
  private final Variables variables;
  private final Entries entries;
  private final Reading claim;

  /**
   * Surveys the problem of a result.
   *
   * @param solver what gave the result, for the given problem and options
   */
  TrajectoryExperiment(
      Backend backend,
      BiFunction<InitialValueProblem, IntegratorOptions, Trajectory> solver,
      InitialValueProblem problem,
      IntegratorOptions options,
      double[] outputs,
      Trajectory result) {
    this.solver = solver;
    this.problem = problem;
    this.options = options.forCheck(1);
    this.result = result;
    long steps = result.statistics().steps();
    runs =
        new PlainRuns(
            backend, problem, options, outputs, endOf(result), steps, new PlainRuns.Observer() {});
    times = runs.times();
    Sensitivities request = options.sensitivities();
    variables =
        runs.variables(
            request.chosenParameters(problem.parameters().length),
            () -> request.chosenInitialValues(problem.size()),
            request);
    entries = new Entries(rows(), runs.precision(), steps, problem.vectorSpace());
    claim = reading(result);
  }

  private List<Row> rows() {
    int size = problem.size();
    double[] tolerances = runs.tolerances();
    List<Row> rows = new ArrayList<>();
    for (double time : times) {
      rows.add(new Row(time, tolerances, i -> i < size ? "y[" + i + "]" : "q[" + (i - size) + "]"));
    }
    double ofTime = runs.precision() * runs.span() + 16 * Math.ulp(endOf(result));
    byIndex(result)
        .forEach(
            (index, occurrences) ->
                occurrences.forEach(
                    event -> rows.add(Row.of("the time of event " + index, event.time(), ofTime))));
    rows.add(Row.of("the end of the run", endOf(result), ofTime));
    return rows;
  }

  @Override
  public Entries entries() {
    return entries;
  }

  @Override
  public Variables variables() {
    return variables;
  }

  @Override
  public Reading claim() {
    return claim;
  }

  @Override
  public double[] solvePlain(double[] move, int level) {
    boolean surveyed = level == 0 && DoubleStream.of(move).allMatch(v -> v == 0);
    return reading(
            surveyed
                ? runs.survey()
                : runs.solve(variables.moved(runs.problem(), move), same -> {}, level))
        .values();
  }

  @Override
  public double tightening(int level) {
    return runs.tightening(level);
  }

  @Override
  public Reading solveAgain(double toleranceFactor) {
    return solveWith(options.forCheck(toleranceFactor));
  }

  private Reading solveWith(IntegratorOptions other) {
    return reading(solver.apply(problem, other));
  }

  @Override
  public List<Remedy> remedies(boolean ofDerivative) {
    List<Remedy> remedies =
        SuppliedDerivatives.remedies(
            kept -> kept.of(problem), variant -> reading(solver.apply(variant, options)));
    if (ofDerivative) {
      remedies.addAll(Remedies.ofDerivatives(result.statistics(), options, this::solveWith));
    }
    remedies.addAll(Remedies.ofStepControl(runs, options, this::solveWith));
    return remedies;
  }

  @Override
  public String lastSuspect(boolean ofDerivative) {
    return Remedies.lastSuspect(ofDerivative, "sensitivity equations");
  }

  private Reading reading(Trajectory run) {
    return new Reading() {
      @Override
      public double[] values() {
        return read(
            run,
            point -> join(point.state(), point.quadrature()),
            EventOccurrence::time,
            endOf(run));
      }

      @Override
      public double[] derivatives(int variable) {
        int j = variables.index(variable);
        return variables.isParameter(variable)
            ? read(
                run,
                point -> join(point.sensitivity(j), point.quadratureSensitivity(j)),
                event -> event.timeSensitivity(j),
                Double.NaN)
            : read(
                run,
                point ->
                    join(
                        point.initialStateSensitivity(j),
                        point.quadratureInitialStateSensitivity(j)),
                event -> event.timeInitialStateSensitivity(j),
                Double.NaN);
      }
    };
  }

  /** Lays out a run as the rows are. What it lacks, or has on a doubtful side of a jump, is NaN. */
  private double[] read(
      Trajectory run,
      Function<SolutionPoint, double[]> ofPoint,
      ToDoubleFunction<EventOccurrence> ofEvent,
      double ofEnd) {
    Map<Double, SolutionPoint> points = new HashMap<>();
    for (int k = 0; k < run.size() - (run.stoppedByEvent() ? 1 : 0); k++) {
      points.put(run.time(k) + 0.0, run.point(k));
    }
    if (runs.hasFixedStart()) {
      points.remove(problem.initialTime() + 0.0);
    }
    double[] jumps = jumps(run);
    double[] claimedJumps = jumps(result);
    double[] vector = entries.unknown();
    int width = problem.size() + problem.quadratureCount();
    int next = 0;
    for (double time : times) {
      SolutionPoint point = points.get(time);
      if (point != null && isClearOfJumps(time, jumps, claimedJumps)) {
        System.arraycopy(ofPoint.apply(point), 0, vector, next, width);
      }
      next += width;
    }
    Map<Integer, List<EventOccurrence>> events = byIndex(run);
    for (Map.Entry<Integer, List<EventOccurrence>> claimed : byIndex(result).entrySet()) {
      List<EventOccurrence> found = events.getOrDefault(claimed.getKey(), List.of());
      int count = claimed.getValue().size();
      for (int k = 0; found.size() == count && k < count; k++) {
        vector[next + k] = ofEvent.applyAsDouble(found.get(k));
      }
      next += count;
    }
    vector[next] = ofEnd;
    return vector;
  }

  /** Returns the times of the events that act, in ascending order. */
  private double[] jumps(Trajectory run) {
    List<Event> events = problem.events();
    return run.events().stream()
        .filter(event -> events.get(event.index()).action().isPresent())
        .mapToDouble(EventOccurrence::time)
        .sorted()
        .toArray();
  }

  private boolean isClearOfJumps(double time, double[] jumps, double[] claimedJumps) {
    double nearest = Math.min(distance(time, jumps), distance(time, claimedJumps)) / runs.span();
    boolean sameSide = passed(time, jumps) == passed(time, claimedJumps);
    return !(nearest <= (sameSide ? COINCIDENT : NEARBY * entries.share()));
  }

  private int passed(double time, double[] jumps) {
    int below = position(time, jumps);
    return time < problem.initialTime() ? jumps.length - below : below;
  }

  private static double distance(double time, double[] jumps) {
    int k = position(time, jumps);
    return Math.min(
        k > 0 ? time - jumps[k - 1] : Double.POSITIVE_INFINITY,
        k < jumps.length ? jumps[k] - time : Double.POSITIVE_INFINITY);
  }

  private static int position(double time, double[] ascending) {
    int found = Arrays.binarySearch(ascending, time);
    return found < 0 ? -found - 1 : found;
  }

  private static Map<Integer, List<EventOccurrence>> byIndex(Trajectory run) {
    return run.events().stream()
        .collect(Collectors.groupingBy(EventOccurrence::index, TreeMap::new, Collectors.toList()));
  }

  private static double endOf(Trajectory run) {
    return run.time(run.size() - 1);
  }

  private static double[] join(double[] a, double[] b) {
    double[] both = Arrays.copyOf(a, a.length + b.length);
    System.arraycopy(b, 0, both, a.length, b.length);
    return both;
  }
}
