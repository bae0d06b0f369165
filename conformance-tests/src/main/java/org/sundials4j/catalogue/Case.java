package org.sundials4j.catalogue;

import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Trajectory;

/**
 * A problem of the catalogue: what to solve, options that suit it, and what is known of its answer.
 *
 * @param times the output times, which include those of the references
 */
public record Case(
    String name,
    OdeProblem problem,
    IntegratorOptions options,
    List<Double> times,
    List<Reference> references) {
  static Case of(String name, OdeProblem problem, IntegratorOptions options, double... times) {
    return new Case(name, problem, options, DoubleStream.of(times).boxed().toList(), List.of());
  }

  /** Returns a case whose output times are those of its references. */
  static Case of(
      String name, OdeProblem problem, IntegratorOptions options, List<Reference> references) {
    List<Double> times = references.stream().map(Reference::time).distinct().sorted().toList();
    return new Case(name, problem, options, times, List.copyOf(references));
  }

  /** Returns another way to the same answer. */
  Case variant(String way, OdeProblem sameEquations, IntegratorOptions other) {
    return new Case(name + ", " + way, sameEquations, other, times, references);
  }

  Case with(Reference... more) {
    return new Case(
        name,
        problem,
        options,
        times,
        Stream.concat(references.stream(), Stream.of(more)).toList());
  }

  public double[] outputTimes() {
    return times.stream().mapToDouble(Double::doubleValue).toArray();
  }

  public Trajectory solve(Backend backend) {
    return solve(backend, options);
  }

  public Trajectory solve(Backend backend, IntegratorOptions other) {
    return backend.solve(problem, other, outputTimes());
  }

  @Override
  public String toString() {
    return name;
  }
}
