package org.sundials4j;

import java.util.Optional;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import org.sundials4j.check.Require;
import org.sundials4j.report.Chart;

/**
 * One backend's solve in a {@link CrossValidation}.
 *
 * @param result what it returned, or what remains of a failure
 * @param <R> the result of a solve
 */
record Attempt<R>(
    Backend backend, Optional<R> result, Optional<SolverException> failure, double milliseconds) {
  static <R> Attempt<R> of(Comparison<R> comparison, Backend backend, boolean leading) {
    long start = System.nanoTime();
    try {
      R result = comparison.solve(backend, leading);
      return new Attempt<>(backend, Optional.of(result), Optional.empty(), since(start));
    } catch (SolverException e) {
      return new Attempt<>(
          backend, comparison.remains(e), Optional.of(Comparison.unlessRequested(e)), since(start));
    }
  }

  private static double since(long start) {
    return (System.nanoTime() - start) / 1e6;
  }

  /** Returns the result, or throws the failure that left none. */
  <T> T as(Class<T> type) {
    R found = result.orElseThrow(failure::orElseThrow);
    Require.that(
        Require.present("type", type).isInstance(found),
        "the results compared are not of type %s",
        type.getSimpleName());
    return type.cast(found);
  }

  /** Returns one kind of work, in both passes of a gradient. */
  long count(Counter counter) {
    Object found = failure.isPresent() ? failure.get().partialResult() : result.orElseThrow();
    if (found instanceof Gradient gradient) {
      return counter == Counter.FUNCTION_CALLS
          ? gradient.functionCalls()
          : gradient.forwardStatistics().count(counter)
              + gradient.backwardStatistics().count(counter);
    }
    if (found instanceof Trajectory run) {
      return run.statistics().count(counter);
    }
    NonlinearSolution root =
        found instanceof RootGradient gradient ? gradient.root() : (NonlinearSolution) found;
    return root.statistics().count(counter);
  }

  /**
   * Returns a vector of the result under the backend's name; NaN of this length if there is none.
   */
  Chart.Line line(Function<R, double[]> vector, int length) {
    return new Chart.Line(
        backend.name(),
        result
            .map(vector)
            .orElseGet(() -> DoubleStream.generate(() -> Double.NaN).limit(length).toArray()));
  }
}
