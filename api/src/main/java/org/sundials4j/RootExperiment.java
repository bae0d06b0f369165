package org.sundials4j;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.Entries.Row;

/** A root or a steady state before a {@link Witness}: u, and then any functional g of it. */
final class RootExperiment implements Experiment {
  /** A component counts as zero below this share of the largest. */
  private static final double FLOOR = 1e-3;

  /** The relative move that shows how large the terms of F are. */
  private static final double PROBE = 1e-3;

  /** A moved root must leave no more than this share of the residual that the move caused. */
  private static final double SOLVED = 0.01;

  private final Backend backend;
  private final RootCall call;
  private final RootCall.Result result;
  private final VectorSpace space;
  private final double[] p;
  private final double[] root;
  private final int[] columns;
  private final Variables variables;
  private final Entries entries;

  RootExperiment(Backend backend, RootCall call, RootCall.Result result) {
    this.backend = backend;
    this.call = call;
    this.result = result;
    space = call.space();
    p = call.parameters();
    root = result.root().state();
    Sensitivities request = call.options().sensitivities();
    columns = request.chosenParameters(p.length);
    variables =
        Variables.ofParameters(
            call.functional().isPresent() ? IntStream.range(0, p.length).toArray() : columns,
            p,
            request);

    double largest = Math.max(largest(root), call.startingSize());
    double[] typical = call.options().typicalState();
    Tolerances asked = call.accuracy();
    double[] absolute = asked.absolute();
    IntToDoubleFunction tolerance =
        i -> {
          double size = typical[i % typical.length];
          double floor = FLOOR * (largest > 0 ? Math.min(size, largest) : size);
          return asked.relative() * (Math.abs(root[i]) + floor) + absolute[i % absolute.length];
        };
    Row ofRoot =
        new Row(
            Double.NaN,
            IntStream.range(0, root.length).mapToDouble(tolerance).toArray(),
            i -> "u[" + i + "]");
    entries =
        new Entries(
            call.functional().map(g -> List.of(ofRoot, row(g, tolerance))).orElse(List.of(ofRoot)),
            asked.relative(),
            0,
            space);
  }

  private Row row(RootFunctional g, IntToDoubleFunction ofRoot) {
    double own = call.accuracy().relative() * Math.abs(g.value().evaluate(root.clone(), p.clone()));
    double inherited =
        Entries.toleranceOf(
            u -> g.value().evaluate(u, p.clone()), root, ofRoot, CrossValidation.EXPECTED_GAP);
    return Row.of("g", Double.NaN, Math.max(own, inherited) + Double.MIN_NORMAL);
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
    return reading(result);
  }

  @Override
  public double[] solvePlain(double[] move, int level) {
    double[] moved = variables.movedParameters(p, move);
    double[] probe = new double[move.length];
    Arrays.setAll(probe, j -> PROBE * variables.scale(j) / (1 + j % 3));
    double effect = effectOn(Arrays.equals(moved, p) ? variables.movedParameters(p, probe) : moved);
    // Unless the residual test is far below the effect of the move, the old root passes it.
    double factor = effect > 0 ? Math.min(1, effect / PROBE) : 1;
    NonlinearOptions options =
        call.options().forCheck().toBuilder()
            .typicalResidual(
                DoubleStream.of(call.options().typicalResidual())
                    .map(size -> size * factor)
                    .toArray())
            .build();
    double[] u =
        call.with(SuppliedDerivatives.none())
            .with(options)
            .solvePlain(backend, moved, root, tightening(level));
    if (effect > 0 && !(largest(call.scaledResidual(u, moved)) <= SOLVED * effect)) {
      return entries.unknown();
    }
    return join(u, call.functional().map(g -> g.value().evaluate(u.clone(), moved.clone())));
  }

  /** Returns the largest change in the scaled F at the root, or NaN. */
  private double effectOn(double[] moved) {
    double[] before = call.scaledResidual(root, p);
    double[] after = Experiment.attempt(() -> call.scaledResidual(root, moved)).orElse(before);
    Arrays.setAll(before, i -> after[i] - before[i]);
    return largest(before);
  }

  private double largest(double[] values) {
    return space.max(DoubleStream.of(values).map(Math::abs).max().orElse(0));
  }

  @Override
  public double tightening(int level) {
    return Math.pow(0.1, level + 2);
  }

  @Override
  public Reading solveAgain(double toleranceFactor) {
    return reading(call.withTolerancesTimes(toleranceFactor).solve(backend));
  }

  @Override
  public List<Remedy> remedies(boolean ofDerivative) {
    List<Remedy> remedies =
        SuppliedDerivatives.remedies(call::with, variant -> reading(variant.solve(backend)));
    NonlinearOptions options = call.options();
    remedies.addAll(
        Remedies.ofDerivatives(
            result.root().statistics(),
            options.sensitivities(),
            (kind, request) ->
                reading(
                    call.with(options.toBuilder().derivatives(kind).sensitivities(request).build())
                        .solve(backend))));
    return remedies;
  }

  @Override
  public String lastSuspect(boolean ofDerivative) {
    return "the library's derivatives at a root, since no other derivatives cure it";
  }

  private Reading reading(RootCall.Result of) {
    return new Reading() {
      @Override
      public double[] values() {
        return join(of.root().state(), of.gradient().map(RootGradient::value));
      }

      @Override
      public double[] derivatives(int variable) {
        int j = variables.index(variable);
        return join(
            IntStream.of(columns).anyMatch(column -> column == j)
                ? of.root().sensitivity(j)
                : Arrays.copyOf(entries.unknown(), root.length),
            of.gradient().map(gradient -> gradient.byParameters()[j]));
      }
    };
  }

  private static double[] join(double[] u, Optional<Double> g) {
    return DoubleStream.concat(DoubleStream.of(u), g.stream().mapToDouble(Double::doubleValue))
        .toArray();
  }
}
