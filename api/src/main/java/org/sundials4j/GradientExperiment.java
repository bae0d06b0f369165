package org.sundials4j;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.Entries.Row;

/**
 * A gradient before a {@link Witness}. The last entry is the objective. Those before it are y at
 * some times, of which the gradient claims nothing, but which show when two runs part.
 */
final class GradientExperiment implements Experiment {
  /** At most about so many values of y are entries. */
  private static final int MOST_STATES = 100_000;

  /** The objective is probed at states that are off by no more than this share. */
  private static final double LONGEST_PROBE = 0.1;

  private record Call(InitialValueProblem problem, Objective objective) {}

  private final Backend backend;
  private final InitialValueProblem problem;
  private final IntegratorOptions options;
  private final Objective objective;
  private final Gradient result;
  private final ForwardObjective forward;
  private final double reach;
  private final IntegralSizes integrals;
  private final PlainRuns runs;
  private final int[] shownOutputs;
  private final Variables variables;
  private final Entries entries;
  private final Reading claim;

  GradientExperiment(
      Backend backend,
      InitialValueProblem problem,
      IntegratorOptions options,
      Objective objective,
      Gradient result) {
    this.backend = backend;
    this.problem = problem;
    this.options = options.forCheck(1);
    this.objective = objective;
    this.result = result;
    VectorSpace space = problem.vectorSpace();
    double[] p = problem.parameters();
    double[] outputs = objective.timesFrom(problem.initialTime());
    long steps = result.forwardStatistics().steps();
    forward = new ForwardObjective(objective);
    reach = Math.min(Entries.grossError(steps), LONGEST_PROBE / options.tolerances().relative());
    integrals = new IntegralSizes(forward.integrals(), p, reach);
    runs =
        new PlainRuns(
            backend, problem, options, outputs, outputs[outputs.length - 1], steps, integrals);
    int count = runs.times().length;
    long stride = 1 + count * space.globalSize(problem.size()) / MOST_STATES;
    shownOutputs = IntStream.range(0, count).filter(k -> (count - 1 - k) % stride == 0).toArray();
    variables =
        runs.variables(
            IntStream.range(0, p.length).toArray(),
            () -> IntStream.range(0, problem.size()).toArray(),
            options.sensitivities());
    entries = new Entries(rows(outputs), runs.precision(), steps, space);
    claim = reading(result);
  }

  private List<Row> rows(double[] outputs) {
    double[] times = runs.times();
    double[] tolerances = Arrays.copyOf(runs.tolerances(), problem.size());
    List<Row> rows = new ArrayList<>();
    IntStream.of(shownOutputs)
        .forEach(k -> rows.add(new Row(times[k], tolerances, i -> "y[" + i + "]")));
    double[] p = problem.parameters();
    double tolerance =
        forward.sum(
            runs.survey(),
            (index, point) -> toleranceOfIntegral(index),
            (term, k, point) -> {
              ToDoubleFunction<double[]> g = y -> term.observation().evaluate(k, y, p.clone());
              return Math.max(
                  Entries.toleranceOf(g, point.state(), runs::tolerance, reach),
                  runs.precision() * Math.abs(g.applyAsDouble(point.state())));
            });
    rows.add(
        Row.of(
            "G",
            Double.NaN,
            observesNearAJump(outputs) ? Double.NaN : tolerance + Double.MIN_NORMAL));
    return rows;
  }

  private double toleranceOfIntegral(int index) {
    return Math.max(integrals.tolerances[index], runs.precision() * integrals.sizes[index]);
  }

  /** Returns whether an error in the time of an event could carry it across an observation. */
  private boolean observesNearAJump(double[] outputs) {
    double doubt = 3 * CrossValidation.EXPECTED_GAP * runs.precision() * runs.span();
    return runs.survey().events().stream()
        .filter(event -> problem.events().get(event.index()).action().isPresent())
        .flatMapToDouble(
            event -> DoubleStream.of(outputs).map(time -> Math.abs(time - event.time())))
        .anyMatch(distance -> distance > 0 && distance < doubt);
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
    InitialValueProblem moved = variables.moved(forward.carriedBy(runs.problem()), move);
    Trajectory run = runs.solve(moved, this::controlIntegrals, level);
    return DoubleStream.concat(
            IntStream.of(shownOutputs).mapToObj(run::state).flatMapToDouble(DoubleStream::of),
            DoubleStream.of(forward.value(run, moved.parameters())))
        .toArray();
  }

  /** Gives each integral a tolerance in its own units. */
  private void controlIntegrals(IntegratorOptions.Builder changed) {
    if (!forward.integrals().isEmpty()) {
      double[] absolute =
          IntStream.range(0, integrals.sizes.length)
              .mapToDouble(k -> 0.01 * toleranceOfIntegral(k))
              .map(tolerance -> tolerance > 0 ? tolerance : 1e-12)
              .toArray();
      changed.quadratureTolerances(options.tolerances().relative(), absolute);
    }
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
    return reading(backend.gradient(problem, other, objective));
  }

  @Override
  public List<Remedy> remedies(boolean ofDerivative) {
    List<Remedy> remedies =
        SuppliedDerivatives.remedies(
            kept -> new Call(kept.of(problem), kept.of(objective)),
            call -> reading(backend.gradient(call.problem, options, call.objective)));
    if (ofDerivative) {
      remedies.addAll(
          Remedies.ofDerivatives(result.backwardStatistics(), options, this::solveWith));
    }
    remedies.addAll(Remedies.ofStepControl(runs, options, this::solveWith));
    if (ofDerivative) {
      remedies.add(
          new Remedy(
              "the library's adjoint: forward sensitivities give the right derivative",
              () -> reading(result.value(), this::bySensitivities)));
    }
    return remedies;
  }

  private double bySensitivities(int variable) {
    return new DirectGradients(backend, problem, options, objective, variables.only(variable))
        .bySensitivities()[0];
  }

  @Override
  public String lastSuspect(boolean ofDerivative) {
    return Remedies.lastSuspect(ofDerivative, "adjoint");
  }

  private Reading reading(Gradient gradient) {
    double[] byParameters = gradient.byParameters();
    double[] byInitialState = gradient.byInitialState();
    return reading(
        gradient.value(),
        j -> (variables.isParameter(j) ? byParameters : byInitialState)[variables.index(j)]);
  }

  private Reading reading(double value, IntToDoubleFunction derivative) {
    return new Reading() {
      @Override
      public double[] values() {
        return ofObjective(value);
      }

      @Override
      public double[] derivatives(int variable) {
        return ofObjective(derivative.applyAsDouble(variable));
      }
    };
  }

  private double[] ofObjective(double value) {
    double[] vector = entries.unknown();
    vector[vector.length - 1] = value;
    return vector;
  }

  /** Estimates ∫ |g| dt for each integral, and how much the state's tolerances let it change. */
  private static final class IntegralSizes implements PlainRuns.Observer {
    private final List<Objective.Integral> integrals;
    private final double[] p;
    private final double reach;
    final double[] sizes;
    final double[] tolerances;

    IntegralSizes(List<Objective.Integral> integrals, double[] p, double reach) {
      this.integrals = integrals;
      this.p = p;
      this.reach = reach;
      sizes = new double[integrals.size()];
      tolerances = new double[integrals.size()];
    }

    @Override
    public void reset() {
      Arrays.fill(sizes, 0);
      Arrays.fill(tolerances, 0);
    }

    @Override
    public void onStep(StepReport step, PlainRuns runs) {
      for (int k = 0; k < sizes.length; k++) {
        Objective.Integral integral = integrals.get(k);
        if ((integral.endTime() - step.endTime()) * step.size() >= 0) {
          ToDoubleFunction<double[]> g =
              y -> integral.integrand().evaluate(step.endTime(), y, p.clone());
          double[] y = step.end().state();
          tolerances[k] +=
              Math.abs(step.size()) * Entries.toleranceOf(g, y, runs::tolerance, reach);
          sizes[k] += Math.abs(step.size() * g.applyAsDouble(y));
        }
      }
    }
  }
}
