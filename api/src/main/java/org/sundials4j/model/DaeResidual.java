package org.sundials4j.model;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sundials4j.Counter;
import org.sundials4j.DaeFunction;
import org.sundials4j.DaeProblem;
import org.sundials4j.DaeSensitivityFunction;

/** The function F of a DAE, with its derivative along a sensitivity. Times are the user's. */
public final class DaeResidual {
  private static final String DERIVATIVE = "sensitivityFunction";

  private final Model model;
  private final DaeFunction function;
  private final @Nullable DaeSensitivityFunction derivative;
  private final @Nullable Differenced differenced;

  DaeResidual(Model model, DaeProblem problem) {
    this.model = model;
    function = problem.function();
    derivative = problem.sensitivityFunction().orElse(null);
    differenced = derivative == null && model.blocks().columns() > 0 ? new Differenced() : null;
  }

  /** Writes F, or returns false if it refuses. */
  public boolean evaluate(double t, double[] y, double[] yp, double[] out) {
    return call(t, y, yp, model.parameters().lend(), out);
  }

  /** Writes F at any parameters, or returns false if it refuses. */
  public boolean call(double t, double[] y, double[] yp, double[] p, double[] out) {
    CallGuard guard = model.guard();
    return callOnScratch(t, guard.lend(Input.STATE, y), guard.lend(Input.SLOPE, yp), p, out);
  }

  /** The same for values that nothing reads afterwards, and that F may thus spoil. */
  boolean callOnScratch(double t, double[] y, double[] yp, double[] p, double[] out) {
    model.counters().add(Counter.FUNCTION_CALLS);
    model.guard().clear(out);
    try {
      function.evaluate(t, y, yp, p, out);
    } catch (Throwable thrown) {
      return model.guard().threw("F", t, thrown);
    }
    return model.guard().returned("F", t, out);
  }

  /** Writes the residual of a sensitivity equation, or returns false if a callback refuses. */
  public boolean differentiate(
      int column, double t, double[] y, double[] yp, double[] s, double[] sp, double[] out) {
    model.counters().add(Counter.SENSITIVITY_EVALUATIONS);
    return differenced != null
        ? differenced.differentiate(column, t, y, yp, s, sp, out)
        : callDerivative(model.blocks().parameter(column), t, y, yp, s, sp, out);
  }

  /** Calls the supplied derivative along (dy, dyp) and a parameter, or none for -1. */
  public boolean callDerivative(
      int parameter, double t, double[] y, double[] yp, double[] dy, double[] dyp, double[] out) {
    Parameters parameters = model.parameters();
    CallGuard guard = model.guard();
    guard.clear(out);
    try {
      requireNonNull(derivative)
          .evaluate(
              t,
              guard.lend(Input.STATE, y),
              guard.lend(Input.SLOPE, yp),
              parameters.lend(),
              guard.lend(Input.VECTOR, dy),
              guard.lend(Input.SLOPE_VECTOR, dyp),
              guard.lend(Input.PARAMETER_VECTOR, parameters.unit(parameter)),
              out);
    } catch (Throwable thrown) {
      return guard.threw(DERIVATIVE, t, thrown);
    }
    return guard.returned(DERIVATIVE, t, out);
  }

  Optional<DifferenceQuotient> differences() {
    return Optional.ofNullable(differenced).map(d -> d.quotient);
  }

  /** Tells the differences how much a change in each equation matters. */
  void weighRows(RowSizes sizes) {
    if (differenced != null) {
      Arrays.setAll(differenced.rowWeights, sizes::weight);
    }
  }

  /** The line (y + σ s, y' + σ s', p + σ e). */
  private final class Differenced extends SensitivityLine {
    final DifferenceQuotient quotient =
        model.newDifferenceQuotient(model.differences(), model.blocks().size());
    final double[] rowWeights = new double[model.blocks().size()];
    private final double[] movedSlope = new double[rowWeights.length];
    private double time;
    private double unit;
    private double slopeShare;
    private double[] yp = {};
    private double[] sp = {};

    Differenced() {
      super(DaeResidual.this.model);
    }

    boolean differentiate(
        int column, double time, double[] y, double[] yp, double[] s, double[] sp, double[] out) {
      this.time = time;
      this.yp = yp;
      aim(column, y, s);
      this.sp = sp;
      unit =
          model.accuracy().scale(column) / Math.max(model.accuracy().relative(Blocks.STATE), 1e-14);
      // The whole derivative is about zero, so increments are judged on the part without s'.
      slopeShare = 0;
      quotient.calibrateIfDue(this, column, out);
      slopeShare = 1;
      return quotient.differentiateAsCalibrated(this, column, out);
    }

    @Override
    public boolean evaluate(double stateStep, double parameterStep, double[] out) {
      model.counters().add(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES);
      model.norms().kernels().sum(1, yp, slopeShare * stateStep, sp, movedSlope);
      return callOnScratch(time, state(stateStep), movedSlope, parameters(parameterStep), out);
    }

    @Override
    public double weight(int component) {
      return unit * rowWeights[component];
    }
  }
}
