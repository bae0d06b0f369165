package org.sundials4j.model;

import java.util.Arrays;
import java.util.Optional;
import org.sundials4j.Differences;
import org.sundials4j.InitialStateFunction;

/** How an initial state depends on the parameters. */
record InitialSensitivities(
    Optional<InitialStateFunction> function, Optional<InitialStateFunction.Derivative> derivative) {
  private static final String CALLBACK = "initialState";

  /** Writes the derivative by a parameter of the given typical size. */
  void evaluate(Model model, int parameter, double scale, double[] s) {
    Arrays.fill(s, 0);
    boolean good = true;
    if (derivative.isPresent()) {
      try {
        double[] dp =
            model.guard().lend(Input.PARAMETER_VECTOR, model.parameters().unit(parameter));
        derivative.get().evaluate(model.parameters().lend(), dp, s);
      } catch (Throwable thrown) {
        good = model.guard().threw(CALLBACK, Double.NaN, thrown);
      }
      good = good && model.guard().returned(CALLBACK, Double.NaN);
    } else if (function.isPresent()) {
      good =
          model
              .newDifferenceQuotient(Differences.fourthOrder(), s.length, 1)
              .differentiate(line(model, function.get(), parameter, scale), 0, s);
    }
    if (!good || model.space().max(CallGuard.firstNonFinite(s)) >= 0) {
      throw new IllegalArgumentException(
          CALLBACK + " has no finite derivative with respect to parameter " + parameter);
    }
  }

  private static Line line(
      Model model, InitialStateFunction function, int parameter, double scale) {
    return new Line() {
      @Override
      public boolean evaluate(double stateStep, double parameterStep, double[] out) {
        Arrays.fill(out, 0);
        try {
          function.evaluate(model.parameters().lendMoved(parameter, parameterStep), out);
        } catch (Throwable thrown) {
          return model.guard().threw(CALLBACK, Double.NaN, thrown);
        }
        return model.guard().returned(CALLBACK, Double.NaN, out);
      }

      @Override
      public double stateScale() {
        return Double.POSITIVE_INFINITY;
      }

      @Override
      public double parameterScale() {
        return scale;
      }
    };
  }
}
