package org.sundials4j;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One problem solved on two backends, with a verdict on whether they give the same answer.
 *
 * <p>Tolerances bound the error of each step, not of the result, so two right solvers can differ by
 * much more than the tolerance. When they do, both solve again at tighter ones. If the gap closes,
 * or the answers keep moving, the problem is sensitive. If each settles on an answer of its own, a
 * backend is wrong.
 */
public final class CrossValidation {
  /** The difference, in units of the tolerance, that needs no explanation. */
  static final double EXPECTED_GAP = 100;

  private static final double TIGHTENING = 0.01;
  private static final int MOST_TIGHTENINGS = 3;
  private static final double TIGHTEST_RELATIVE_TOLERANCE = 0.99e-13;

  /** A gap is put down to a backend when it is this many times what tightening still changes. */
  private static final double SETTLED = 10;

  /** What the comparison found. */
  public enum Verdict {
    /** The results differ by no more than the tolerances lead one to expect. */
    AGREE,
    /** They differ by more because the problem amplifies local errors. Neither backend is wrong. */
    SENSITIVE_PROBLEM,
    /** The backends converge to different answers. */
    DIFFERENT_ANSWERS,
    /** One backend solved the problem and the other failed. */
    ONE_FAILED
  }

  private record Runs(Trajectory first, Trajectory second, double factor) {}

  private record Finding(Verdict verdict, Gap gap, String explanation) {}

  private final Backend firstBackend;
  private final Backend secondBackend;
  private final OdeProblem problem;
  private final IntegratorOptions options;
  private final double[] times;
  private final List<SolverException> failures = new ArrayList<>();
  private final Runs requested;
  private final Finding finding;

  private CrossValidation(
      Backend first,
      Backend second,
      OdeProblem problem,
      IntegratorOptions options,
      double[] times) {
    firstBackend = Require.present("first", first);
    secondBackend = Require.present("second", second);
    this.problem = problem;
    this.options = options;
    this.times = times;
    requested = new Runs(attempt(first, options), attempt(second, options.forCheck(1)), 1);
    if (failures.size() == 2) {
      throw failures.get(0);
    }
    finding = judge();
  }

  /**
   * Compares the native backend with the Java one.
   *
   * @throws SolverException if neither solves the problem
   */
  public static CrossValidation of(OdeProblem problem, IntegratorOptions options, double... times) {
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
      OdeProblem problem,
      IntegratorOptions options,
      double... times) {
    return new CrossValidation(first, second, problem, options, times);
  }

  /**
   * Returns whether neither backend is at fault. That holds for a sensitive problem too, although
   * its results are less accurate than the tolerances suggest: see {@link #verdict()}.
   */
  public boolean agrees() {
    return verdict() == Verdict.AGREE || verdict() == Verdict.SENSITIVE_PROBLEM;
  }

  /** Returns what the comparison found. */
  public Verdict verdict() {
    return finding.verdict();
  }

  /** Returns the component that differs most, such as {@code y[1]} or {@code dy[1]/dp[2]}. */
  public String worstComponent() {
    return finding.gap().component();
  }

  /** Returns the time at which it does. */
  public double worstTime() {
    return finding.gap().time();
  }

  /** Returns by how much it does, in units of the tolerance requested. */
  public double worstDifference() {
    return finding.gap().size();
  }

  /** Returns the first backend's result at the requested tolerances, as far as it got. */
  public Trajectory first() {
    return requested.first();
  }

  /** Returns the second backend's result at the requested tolerances, as far as it got. */
  public Trajectory second() {
    return requested.second();
  }

  /** Returns the verdict in words, with the worst component and time. */
  public String report() {
    Gap gap = finding.gap();
    String verdict =
        firstBackend.name() + " and " + secondBackend.name() + " " + finding.explanation();
    if (Double.isNaN(gap.time())) {
      return verdict;
    }
    return String.format(
        Locale.ROOT,
        "%s The largest difference is %.3g times the tolerance, in %s at t = %s: %s against %s.",
        verdict,
        gap.size(),
        gap.component(),
        gap.time(),
        gap.first(),
        gap.second());
  }

  @Override
  public String toString() {
    return report();
  }

  /** Throws if a backend is at fault, and logs a warning for a sensitive problem. */
  void enforce() {
    if (!agrees()) {
      SolverException cause = failures.isEmpty() ? null : failures.get(0);
      throw new SolverException(
          SolverException.Reason.BACKENDS_DISAGREE,
          report(),
          cause == null ? worstTime() : cause.time(),
          first(),
          cause);
    }
    if (verdict() == Verdict.SENSITIVE_PROBLEM) {
      Sundials.LOGGER.log(System.Logger.Level.WARNING, report());
    }
  }

  private Trajectory attempt(Backend backend, IntegratorOptions given) {
    try {
      return backend.solve(problem, given, times);
    } catch (SolverException e) {
      failures.add(unlessRequested(e));
      return e.partialResult();
    }
  }

  /** An interrupt or a cancellation says nothing about a backend. */
  private static SolverException unlessRequested(SolverException e) {
    if (e.reason() == SolverException.Reason.INTERRUPTED
        || e.reason() == SolverException.Reason.CANCELLED) {
      throw e;
    }
    return e;
  }

  private Finding judge() {
    Gap worst = Gap.largest(gaps(requested));
    if (!failures.isEmpty()) {
      SolverException failure = failures.get(0);
      Backend failed = failure.partialResult().equals(first()) ? firstBackend : secondBackend;
      return new Finding(
          Verdict.ONE_FAILED,
          worst,
          "disagree: only " + failed.name() + " failed. " + failure.getMessage());
    }
    if (isExpected(worst)) {
      return new Finding(Verdict.AGREE, worst, "agree.");
    }
    Runs looser = null;
    Runs tightest = requested;
    for (int level = 0; level < MOST_TIGHTENINGS; level++) {
      Runs tighter = solveAgain(tightest.factor() * TIGHTENING);
      if (tighter == null) {
        break;
      }
      if (isExpected(Gap.largest(gaps(tighter)))) {
        return new Finding(
            Verdict.SENSITIVE_PROBLEM,
            worst,
            String.format(
                Locale.ROOT,
                "converge to the same answer, but the problem is sensitive: it took tolerances %.0f times tighter.",
                1 / tighter.factor()));
      }
      looser = tightest;
      tightest = tighter;
    }
    if (looser == null) {
      looser = solveAgain(1 / TIGHTENING);
    }
    Gap settled = looser == null ? worst : Gap.largest(settledGaps(looser, tightest));
    return isExpected(settled)
        ? new Finding(
            Verdict.SENSITIVE_PROBLEM,
            worst,
            "differ because the problem is sensitive, perhaps chaotic: their answers still move as the tolerances tighten.")
        : new Finding(Verdict.DIFFERENT_ANSWERS, settled, "converge to different answers.");
  }

  private boolean isExpected(Gap gap) {
    return problem.vectorSpace().max(gap.size()) <= EXPECTED_GAP;
  }

  private @Nullable Runs solveAgain(double factor) {
    double relative = options.tolerances().relative() * factor;
    if (factor < 1 && relative > 0 && relative < TIGHTEST_RELATIVE_TOLERANCE) {
      return null;
    }
    IntegratorOptions scaled = options.forCheck(factor);
    try {
      return new Runs(
          firstBackend.solve(problem, scaled, times),
          secondBackend.solve(problem, scaled, times),
          factor);
    } catch (SolverException e) {
      Sundials.LOGGER.log(
          System.Logger.Level.DEBUG, "Judging without a run that failed", unlessRequested(e));
      return null;
    }
  }

  /** Returns the gaps that are far larger than either backend's own change, up to their time. */
  private List<Gap> settledGaps(Runs looser, Runs tighter) {
    List<Gap> changes = new ArrayList<>(gaps(tighter.first(), looser.first(), tighter.factor()));
    changes.addAll(gaps(tighter.second(), looser.second(), tighter.factor()));
    // In order of time; a change comes before a gap of the same time because the sort is stable.
    record Entry(Gap gap, boolean isChange) {}
    List<Entry> entries = new ArrayList<>();
    changes.forEach(change -> entries.add(new Entry(change, true)));
    gaps(tighter).forEach(gap -> entries.add(new Entry(gap, false)));
    entries.sort(
        Comparator.comparingDouble(entry -> Math.abs(entry.gap().time() - problem.initialTime())));

    Map<String, Double> largestChange = new HashMap<>();
    List<Gap> settled = new ArrayList<>();
    for (Entry entry : entries) {
      Gap gap = entry.gap();
      if (entry.isChange()) {
        largestChange.merge(gap.quantity(), gap.size(), Math::max);
      } else if (gap.size()
          > SETTLED
              * Math.max(
                  largestChange.getOrDefault(gap.quantity(), 0.0),
                  largestChange.getOrDefault("y", 0.0))) {
        settled.add(gap);
      }
    }
    return settled;
  }

  private List<Gap> gaps(Runs runs) {
    return gaps(runs.first(), runs.second(), runs.factor());
  }

  private List<Gap> gaps(Trajectory a, Trajectory b, double factor) {
    return Gap.between(a, b, factor, options.tolerances().relative());
  }
}
