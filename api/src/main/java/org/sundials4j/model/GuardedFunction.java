package org.sundials4j.model;

import static java.util.Objects.requireNonNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.sundials4j.Counter;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeSensitivityFunction;

/** The right-hand side or the integrand of an ODE, with its derivative along a sensitivity. */
public final class GuardedFunction {
  private final Model model;
  private final String name;
  private final OdeFunction function;
  private final @Nullable OdeSensitivityFunction derivative;
  private final int block;
  private final Counter calls;
  private final @Nullable Differenced differenced;

  /** Creates the function that gives the rate of the state or the quadrature {@code block}. */
  GuardedFunction(
      Model model, int block, OdeFunction function, @Nullable OdeSensitivityFunction derivative) {
    this.model = model;
    this.block = block;
    this.function = function;
    this.derivative = derivative;
    name = block == Blocks.STATE ? "f" : "the integrand of the quadratures";
    calls = block == Blocks.STATE ? Counter.FUNCTION_CALLS : Counter.QUADRATURE_CALLS;
    differenced = derivative == null && model.blocks().columns() > 0 ? new Differenced() : null;
  }

  /** Writes the function at a stepper's time, or returns false if it refuses. */
  public boolean evaluate(double time, double[] y, double[] out) {
    return call(model.clock().forCallback(time), y, model.parameters().lend(), out);
  }

  /**
   * Writes the derivative along sensitivity {@code s}, or returns false if the function refuses.
   *
   * @param value the function at this point, read only if {@link #differencesNeedValue()}
   */
  public boolean differentiate(
      int column, double time, double[] y, double[] value, double[] s, double[] out) {
    double t = model.clock().forCallback(time);
    if (block == Blocks.STATE) {
      model.counters().add(Counter.SENSITIVITY_EVALUATIONS);
    }
    if (differenced != null) {
      return differenced.differentiate(column, t, y, value, s, out);
    }
    Parameters parameters = model.parameters();
    CallGuard guard = model.guard();
    String callback =
        block == Blocks.STATE ? "sensitivityFunction" : "the derivative of the quadratures";
    guard.clear(out);
    try {
      requireNonNull(derivative)
          .evaluate(
              t,
              guard.lend(Input.STATE, y),
              parameters.lend(),
              guard.lend(Input.VECTOR, s),
              guard.lend(Input.PARAMETER_VECTOR, parameters.unit(model.blocks().parameter(column))),
              out);
    } catch (Throwable thrown) {
      return guard.threw(callback, t, thrown);
    }
    return guard.returned(callback, t, out);
  }

  public boolean differencesNeedValue() {
    return differenced != null && differenced.needsValue;
  }

  Optional<DifferenceQuotient> differences() {
    return Optional.ofNullable(differenced).map(d -> d.quotient);
  }

  /** Writes the function at a user's time and any parameters, or returns false if it refuses. */
  public boolean call(double t, double[] y, double[] p, double[] out) {
    return callOnScratch(t, model.guard().lend(Input.STATE, y), p, out);
  }

  /** The same for a state that nothing reads afterwards, and that the function may thus spoil. */
  boolean callOnScratch(double t, double[] y, double[] p, double[] out) {
    model.counters().add(calls);
    model.guard().clear(out);
    try {
      function.evaluate(t, y, p, out);
    } catch (Throwable thrown) {
      return model.guard().threw(name, t, thrown);
    }
    return model.guard().returned(name, t, out);
  }

  private final class Differenced extends SensitivityLine {
    final boolean needsValue = model.differences().order() == 1;
    final DifferenceQuotient quotient =
        model.newDifferenceQuotient(model.differences(), model.blocks().length(block));
    private double time;
    private double[] value = {};

    Differenced() {
      super(GuardedFunction.this.model);
    }

    boolean differentiate(
        int column, double time, double[] y, double[] value, double[] s, double[] out) {
      this.time = time;
      this.value = value;
      aim(column, y, s);
      return quotient.differentiate(this, column, out);
    }

    @Override
    public boolean evaluate(double stateStep, double parameterStep, double[] out) {
      if (needsValue && stateStep == 0 && parameterStep == 0) {
        System.arraycopy(value, 0, out, 0, out.length);
        return true;
      }
      if (block == Blocks.STATE) {
        model.counters().add(Counter.FUNCTION_CALLS_FOR_SENSITIVITIES);
      }
      return callOnScratch(time, state(stateStep), parameters(parameterStep), out);
    }

    @Override
    public double weight(int component) {
      return block == Blocks.STATE ? sensitivityWeight(component) : 1;
    }
  }
}
