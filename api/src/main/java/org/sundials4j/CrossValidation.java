package org.sundials4j;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sundials4j.Comparison.Finding;
import org.sundials4j.check.Require;

/**
 * One problem solved on two backends, with a verdict on whether they give the same answer.
 *
 * <p>Tolerances bound the error of each step, not of the result, so two right solvers can differ by
 * much more than the tolerance. When they do, both solve again at tighter ones. If the gap closes,
 * or the answers keep moving, the problem is sensitive. If each settles on an answer of its own, a
 * backend is wrong.
 *
 * <p>Roots are compared to a tolerance of 1e-8, and derivatives at them to 1e-6.
 */
public final class CrossValidation {
  /** The difference, in units of the tolerance, that needs no explanation. */
  static final double EXPECTED_GAP = 100;

  /** What the comparison found. */
  public enum Verdict {
    /** The results differ by no more than the tolerances lead one to expect. */
    AGREE,
    /** They differ by more because the problem amplifies local errors. Neither backend is wrong. */
    SENSITIVE_PROBLEM,
    /** Each backend found a true root, but not the same one. Neither is wrong. */
    DIFFERENT_ROOTS,
    /** The backends converge to different answers. */
    DIFFERENT_ANSWERS,
    /** One backend solved the problem and the other failed. */
    ONE_FAILED
  }

  private final String names;
  private final @Nullable Object firstResult;
  private final @Nullable Object secondResult;
  private final List<SolverException> failures = new ArrayList<>();
  private final Finding finding;
  private final Supplier<SolverException> disagreement;

  private <R> CrossValidation(Backend first, Backend second, Comparison<R> comparison) {
    names =
        Require.present("first", first).name() + " and " + Require.present("second", second).name();
    R a = attempt(comparison, first, true);
    Backend failed = failures.isEmpty() ? second : first;
    R b = attempt(comparison, second, false);
    if (failures.size() == 2) {
      throw failures.get(0);
    }
    firstResult = a;
    secondResult = b;
    finding =
        failures.isEmpty()
            ? comparison.judge(
                new Comparison.Run<>(first, requireNonNull(a)),
                new Comparison.Run<>(second, requireNonNull(b)))
            : new Finding(
                Verdict.ONE_FAILED,
                a == null || b == null ? Gap.NONE : comparison.largestGap(a, b),
                "disagree: only " + failed.name() + " failed. " + failures.get(0).getMessage());
    SolverException cause = failures.isEmpty() ? null : failures.get(0);
    disagreement =
        () ->
            comparison.disagreement(
                report(),
                cause == null ? worstTime() : cause.time(),
                requireNonNull(a == null ? b : a),
                cause);
  }

  /**
   * Compares the native backend with the Java one.
   *
   * @throws SolverException if neither solves the problem
   */
  public static CrossValidation of(
      InitialValueProblem problem, IntegratorOptions options, double... times) {
    return between(Sundials.backend("native"), Sundials.backend("java"), problem, options, times);
  }

  /**
   * Compares any two backends.
   *
   * @throws SolverException if neither solves the problem
   */
  public static CrossValidation between(
      Backend first,
      Backend second,
      InitialValueProblem problem,
      IntegratorOptions options,
      double... times) {
    Require.present("problem", problem);
    return new CrossValidation(
        first,
        second,
        new TrajectoryComparison(
            (backend, given) -> backend.solve(problem, given, times),
            options,
            problem.initialTime(),
            problem.vectorSpace()));
  }

  /** Compares the native backend with the Java one on a gradient. Throws if both fail. */
  public static CrossValidation of(
      InitialValueProblem problem, IntegratorOptions options, Objective objective) {
    return between(
        Sundials.backend("native"), Sundials.backend("java"), problem, options, objective);
  }

  /** Compares any two backends on a gradient. Throws if both fail. */
  public static CrossValidation between(
      Backend first,
      Backend second,
      InitialValueProblem problem,
      IntegratorOptions options,
      Objective objective) {
    Require.present("problem", problem);
    return new CrossValidation(
        first,
        second,
        new GradientComparison(
            (backend, given) -> backend.gradient(problem, given, objective), options, problem));
  }

  /**
   * Compares the native backend with the Java one on a root and its sensitivities. Throws if both
   * fail.
   */
  public static CrossValidation of(NonlinearProblem problem, NonlinearOptions options) {
    return between(Sundials.backend("native"), Sundials.backend("java"), problem, options);
  }

  /** Compares any two backends on a root and its sensitivities. Throws if both fail. */
  public static CrossValidation between(
      Backend first, Backend second, NonlinearProblem problem, NonlinearOptions options) {
    return new CrossValidation(
        first,
        second,
        RootComparison.of(
            backend -> backend.solve(problem, options), root -> root, problem, options));
  }

  /** Compares the native backend with the Java one on a gradient at a root. Throws if both fail. */
  public static CrossValidation of(
      NonlinearProblem problem, NonlinearOptions options, RootFunctional functional) {
    return between(
        Sundials.backend("native"), Sundials.backend("java"), problem, options, functional);
  }

  /** Compares any two backends on a gradient at a root. Throws if both fail. */
  public static CrossValidation between(
      Backend first,
      Backend second,
      NonlinearProblem problem,
      NonlinearOptions options,
      RootFunctional functional) {
    return new CrossValidation(
        first,
        second,
        RootComparison.of(
            backend -> backend.gradient(problem, options, functional),
            RootGradient::root,
            problem,
            options));
  }

  /** Compares the native backend with the Java one on a steady state. Throws if both fail. */
  public static CrossValidation ofSteadyState(
      OdeProblem problem, NonlinearOptions options, IntegratorOptions integration) {
    return steadyStatesBetween(
        Sundials.backend("native"), Sundials.backend("java"), problem, options, integration);
  }

  /** Compares any two backends on a steady state. Throws if both fail. */
  public static CrossValidation steadyStatesBetween(
      Backend first,
      Backend second,
      OdeProblem problem,
      NonlinearOptions options,
      IntegratorOptions integration) {
    return new CrossValidation(
        first, second, RootComparison.ofSteadyState(problem, options, integration));
  }

  /**
   * Returns whether neither backend is at fault. That holds for a sensitive problem too, although
   * its results are less accurate than the tolerances suggest, and for two different roots: see
   * {@link #verdict()}.
   */
  public boolean agrees() {
    return verdict() != Verdict.DIFFERENT_ANSWERS && verdict() != Verdict.ONE_FAILED;
  }

  /** Returns what the comparison found. */
  public Verdict verdict() {
    return finding.verdict();
  }

  /** Returns the component that differs most, such as {@code y[1]} or {@code dy[1]/dp[2]}. */
  public String worstComponent() {
    return finding.gap().component();
  }

  /** Returns the time at which it does; NaN for a root or a gradient. */
  public double worstTime() {
    return finding.gap().time();
  }

  /** Returns by how much it does, in units of the tolerance requested. */
  public double worstDifference() {
    return finding.gap().size();
  }

  /** Returns the first backend's trajectory at the requested tolerances, as far as it got. */
  public Trajectory first() {
    return first(Trajectory.class);
  }

  /** Returns the first backend's result, of the type that its solve returns. */
  public <R> R first(Class<R> type) {
    return as(type, firstResult);
  }

  /** Returns the second backend's trajectory at the requested tolerances, as far as it got. */
  public Trajectory second() {
    return second(Trajectory.class);
  }

  /** Returns the second backend's result, of the type that its solve returns. */
  public <R> R second(Class<R> type) {
    return as(type, secondResult);
  }

  /** Returns the verdict in words, with the worst component and time. */
  public String report() {
    Gap gap = finding.gap();
    String verdict = names + " " + finding.explanation();
    if (gap.equals(Gap.NONE)) {
      return verdict;
    }
    return String.format(
        Locale.ROOT,
        "%s The largest difference is %.3g times the tolerance, in %s%s: %s against %s.",
        verdict,
        gap.size(),
        gap.component(),
        Double.isNaN(gap.time()) ? "" : " at t = " + gap.time(),
        gap.first(),
        gap.second());
  }

  @Override
  public String toString() {
    return report();
  }

  /** Throws if a backend is at fault, and logs a warning for a difference that is neither's. */
  void enforce() {
    if (!agrees()) {
      throw disagreement.get();
    }
    if (verdict() != Verdict.AGREE) {
      Sundials.LOGGER.log(System.Logger.Level.WARNING, report());
    }
  }

  /** Enforces the verdict, and returns the first backend's result. */
  <R> R enforced(Class<R> type) {
    enforce();
    return first(type);
  }

  private <R> R as(Class<R> type, @Nullable Object result) {
    if (result == null) {
      throw failures.get(0);
    }
    Require.that(
        Require.present("type", type).isInstance(result),
        "the results compared are not of type %s",
        type.getSimpleName());
    return type.cast(result);
  }

  private <R> @Nullable R attempt(Comparison<R> comparison, Backend backend, boolean leading) {
    try {
      return comparison.solve(backend, leading);
    } catch (SolverException e) {
      failures.add(Comparison.unlessRequested(e));
      return comparison.remains(e).orElse(null);
    }
  }
}
