package org.sundials4j.driver;

import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.sundials4j.Counter;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.check.Require;
import org.sundials4j.check.Room;
import org.sundials4j.model.Abort;
import org.sundials4j.model.BestPoint;
import org.sundials4j.model.Census;
import org.sundials4j.model.Counters;
import org.sundials4j.model.NonlinearModel;
import org.sundials4j.model.RootDerivatives;
import org.sundials4j.model.RootMatrix;
import org.sundials4j.model.RootSearch;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.RootFinder;

/** One solve of a nonlinear system: the search, the verdict on it, and derivatives at the root. */
final class RootSolve {
  private static final double PROGRESS = 0.9;

  /** About how many vectors a search takes. */
  private static final int WORK_VECTORS = 14;

  private final Engine engine;
  private final Counters counters;
  private final int[] chosen;
  private final RootSearch search;
  private final BestPoint best;

  /** The search's own model has another Jacobian in Picard's iteration. */
  private final NonlinearModel model;

  private final Map<Integer, double[]> sensitivities = new TreeMap<>();
  private double lastStepLength;
  private long workspaceBytes;

  /**
   * Prepares a solve. With {@code differentiated}, it will take derivatives whatever the options.
   */
  static RootSolve of(
      Engine engine,
      NonlinearProblem problem,
      NonlinearOptions options,
      Counters counters,
      boolean differentiated) {
    Census census =
        Census.of(Require.present("problem", problem), Require.present("options", options));
    return SetUp.onAll(
        problem.vectorSpace(),
        () -> new RootSolve(engine, problem, options, census, counters, differentiated));
  }

  private RootSolve(
      Engine engine,
      NonlinearProblem problem,
      NonlinearOptions options,
      Census census,
      Counters counters,
      boolean differentiated) {
    this.engine = engine;
    this.counters = counters;
    chosen = RootDerivatives.chosenParameters(problem, options.sensitivities());
    requireRoom(problem.size(), options, chosen.length);
    search =
        new RootSearch(problem, options, census, counters, differentiated || chosen.length > 0);
    best = search.best();
    model =
        options.strategy().isNewton()
            ? search.model()
            : new NonlinearModel(problem, options, census, counters);
  }

  private static void requireRoom(int size, NonlinearOptions options, int sensitivities) {
    double depth =
        Math.min(options.strategy().andersonDepth(), Math.min(options.maxIterations(), size));
    Room.require(
        size * (WORK_VECTORS + sensitivities + 3 * depth),
        () ->
            size
                + " unknowns with "
                + sensitivities
                + " sensitivities and Anderson depth "
                + (int) depth,
        "ask for less");
  }

  NonlinearSolution root() {
    return reporting(
        () -> {
          search();
          if (chosen.length > 0) {
            differentiate(false);
          }
          return point();
        });
  }

  /** Returns a root at which the Jacobian is regular, so that no other lies beside it. */
  Optional<NonlinearSolution> isolatedRoot() {
    try {
      search();
      differentiate(true);
      return Optional.of(point());
    } catch (Abort abort) {
      if (Abort.isRequested(abort.reason())) {
        throw point().failure(abort);
      }
      return Optional.empty();
    }
  }

  /** dg/dp = ∂g/∂p − λᵀ ∂F/∂p, where Jᵀ λ = (∂g/∂u)ᵀ. */
  RootGradient gradient(RootFunctional g) {
    Require.present("functional", g);
    model.requireTranspose();
    return reporting(
        () -> {
          search();
          differentiate(false);
          RootDerivatives derivatives = new RootDerivatives(model, best.state());
          double[] work = new double[model.size()];
          double[] slopes = new double[model.problem().parameters().length];
          double value = derivatives.functional(g, work, slopes);
          double[] multipliers;
          try (Refinement adjoint =
              new Refinement(engine, new RootMatrix(model, derivatives, best, true))) {
            multipliers = adjoint.solve(work);
          }
          for (int j = 0; j < slopes.length; j++) {
            derivatives.byParameter(j, work);
            slopes[j] -= model.norms().dot(multipliers, work);
          }
          return new Slopes(value, slopes, point());
        });
  }

  private void search() {
    try (RootFinder finder = SetUp.onAll(model.space(), () -> engine.rootFinder(search))) {
      workspaceBytes = finder.workspaceBytes();
      best.begin();
      RootFinder.Outcome outcome =
          best.isOnTarget() ? RootFinder.Outcome.ON_TARGET : iterate(finder);
      workspaceBytes = finder.workspaceBytes();
      lastStepLength = best.lastStepLength();

      RootDiagnosis diagnosis = new RootDiagnosis(search);
      // Where F is tiny everywhere, a mere minimum of its norm passes the default test.
      if (!best.isOnTarget() && (!best.passesResidualTest() || diagnosis.isStationary())) {
        throw diagnosis.of(outcome);
      }
    }
  }

  /** Begins again from the best point, while that is likely to help and has helped so far. */
  private RootFinder.Outcome iterate(RootFinder finder) {
    long end = counters.get(Counter.NONLINEAR_ITERATIONS) + search.options().maxIterations();
    while (true) {
      double before = best.norm();
      long left = end - counters.get(Counter.NONLINEAR_ITERATIONS);
      RootFinder.Outcome outcome =
          left > 0 ? finder.iterate((int) left) : RootFinder.Outcome.ITERATION_LIMIT;
      if (!(best.norm() < PROGRESS * before && mayRecoverFrom(outcome))
          || best.passesResidualTest()) {
        return outcome;
      }
    }
  }

  private boolean mayRecoverFrom(RootFinder.Outcome outcome) {
    return switch (outcome) {
      // Where F is steep, steps below the default tolerance still reduce it.
      case STALLED -> search.options().stepTolerance().isEmpty();
      // An extrapolation from nearly dependent differences goes astray.
      case OVERFLOW, REFUSED -> search.andersonDepth() > 0;
      default -> false;
    };
  }

  /** Solves J s = −∂F/∂p for each chosen parameter. */
  private void differentiate(boolean proveRegular) {
    RootDerivatives derivatives = new RootDerivatives(model, best.state());
    try (Refinement forward =
        new Refinement(engine, new RootMatrix(model, derivatives, best, false))) {
      forward.requireSimpleRoot(best);
      if (proveRegular) {
        // Almost no vector is in the range of a singular matrix, but each ∂F/∂p may be.
        forward.solve(RootDerivatives.probe(model.residualScaling(), 0));
      }
      double[] b = new double[model.size()];
      for (int parameter : chosen) {
        derivatives.byParameter(parameter, b);
        Arrays.setAll(b, i -> -b[i]);
        sensitivities.put(parameter, forward.solve(b));
      }
    }
  }

  private <T> T reporting(Supplier<T> solve) {
    try {
      return solve.get();
    } catch (Abort abort) {
      throw point().failure(abort);
    }
  }

  private FoundPoint point() {
    return new FoundPoint(best, lastStepLength, sensitivities, counters.snapshot(workspaceBytes));
  }

  @SuppressWarnings("ArrayRecordComponent") // Private, and never compared.
  private record Slopes(double value, double[] slopes, NonlinearSolution root)
      implements RootGradient {
    @Override
    public double[] byParameters() {
      return slopes.clone();
    }

    @Override
    public String toString() {
      return "g = " + value + ", dg/dp = " + Arrays.toString(slopes);
    }
  }
}
