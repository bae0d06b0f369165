package org.sundials4j;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.sundials4j.Experiment.Reading;
import org.sundials4j.Experiment.Remedy;

/** The settings that are tried on a wrong result, to name its cause. */
final class Remedies {
  /** An unknown below so many absolute tolerances is controlled by them, and loosely. */
  private static final double SMALL = 1e3;

  private Remedies() {}

  /**
   * Returns the other ways to get the derivatives that were not supplied.
   *
   * @param solve solves with a kind of derivatives and a request for sensitivities
   */
  static List<Remedy> ofDerivatives(
      Statistics used,
      Sensitivities request,
      BiFunction<Derivatives, Sensitivities, Reading> solve) {
    if (used.derivativeSource() == DerivativeSource.DERIVED) {
      return List.of(
          new Remedy(
              "the derivatives that were derived from the bytecode: derivatives(Derivatives.DIFFERENCES) cures it",
              () -> solve.apply(Derivatives.DIFFERENCES, request)));
    }
    String suspect = "the library's difference quotients: ";
    return List.of(
        new Remedy(
            suspect
                + "exact derivatives cure it, as with derivatives(Derivatives.AUTO) and no withDifferences",
            () -> solve.apply(Derivatives.AUTO, request.withDefaultDifferences())),
        new Remedy(
            suspect + "withDifferences(Differences.fourthOrder().separate()) cures it",
            () ->
                solve.apply(
                    Derivatives.DIFFERENCES,
                    request.withDifferences(Differences.fourthOrder().separate()))));
  }

  static List<Remedy> ofDerivatives(
      Statistics used, IntegratorOptions options, Function<IntegratorOptions, Reading> solve) {
    return ofDerivatives(
        used,
        options.sensitivities(),
        (kind, request) ->
            solve.apply(options.toBuilder().derivatives(kind).sensitivities(request).build()));
  }

  /**
   * Returns a smaller absolute tolerance, if some unknown is near it, bounds on the step, and a
   * corrector without a Jacobian.
   */
  static List<Remedy> ofStepControl(
      PlainRuns runs, IntegratorOptions options, Function<IntegratorOptions, Reading> solve) {
    List<Remedy> remedies = new ArrayList<>();
    double[] absolute = options.tolerances().absolute();
    double lowest = lowestHeight(runs, absolute);
    if (lowest < SMALL) {
      double factor = Math.pow(10, Math.floor(Math.log10(Math.max(lowest, 1e-30))) - 6);
      remedies.add(
          new Remedy(
              "the absolute tolerance, which is too large for these unknowns: "
                  + (absolute.length == 1
                      ? "an absolute tolerance (atol) of "
                          + roundedDown(1.01 * factor * absolute[0])
                      : "multiplying it (atol) by " + roundedDown(1.01 * factor))
                  + " cures it",
              () -> solve.apply(PlainRuns.withAbsoluteTimes(options, factor))));
    }
    for (double divisor : new double[] {1, 3, 10}) {
      double maxStep = roundedDown(runs.maxStep() / divisor);
      remedies.add(
          new Remedy(
              "the step control, which strides over an input, a switch or a transient: maxStep("
                  + maxStep
                  + ") cures it",
              () -> solve.apply(PlainRuns.withMaxStep(options, maxStep).build())));
    }
    Method method = options.method();
    if (runs.problem() instanceof OdeProblem && options.linearSolver().isEmpty()) {
      remedies.add(
          new Remedy(
              "Newton's iteration, whose Jacobian may straddle a switch in f: withIteration(Iteration.FIXED_POINT) cures it",
              () ->
                  solve.apply(
                      options.toBuilder()
                          .method(method.withIteration(Method.Iteration.FIXED_POINT))
                          .maxSteps(runs.survey().statistics().steps())
                          .build())));
    }
    return remedies;
  }

  /** Returns the least ratio of an initial value, or else of a peak, to its absolute tolerance. */
  private static double lowestHeight(PlainRuns runs, double[] absolute) {
    double[] start = runs.problem().initialState();
    double[] peaks = runs.peaks();
    double local =
        IntStream.range(0, start.length)
            .mapToDouble(
                i -> Math.abs(start[i] != 0 ? start[i] : peaks[i]) / absolute[i % absolute.length])
            .filter(height -> height > 0)
            .reduce(SMALL, Math::min);
    return -runs.problem().vectorSpace().max(-local);
  }

  /** Keeps one digit. */
  private static double roundedDown(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(1, RoundingMode.DOWN)).doubleValue();
  }

  /** Returns what is left to suspect in an integration. */
  static String lastSuspect(boolean ofDerivative, String method) {
    return ofDerivative
        ? "a switch in the equations that moves with this variable, or else the library's "
            + method
            + ", since no other derivatives or steps cure it"
        : "a jump in the equations that is neither an event nor in discontinuitiesAt; or else the code that the backends share, since no setting cures it";
  }
}
