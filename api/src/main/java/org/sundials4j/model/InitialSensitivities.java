package org.sundials4j.model;

import java.util.Arrays;
import java.util.Optional;
import org.sundials4j.Differences;
import org.sundials4j.InitialStateFunction;

/** The sensitivities at the initial time. */
final class InitialSensitivities {
  private static final String CALLBACK = "initialState";

  private InitialSensitivities() {}

  /** Fills the sensitivity blocks of {@code values}, which are zero. */
  static void fill(
      Model model,
      Optional<InitialStateFunction> function,
      Optional<InitialStateFunction.Derivative> derivative,
      double[][] values) {
    Blocks blocks = model.blocks();
    for (int column = 0; column < blocks.columns(); column++) {
      double[] s = values[blocks.sensitivity(column)];
      int parameter = blocks.parameter(column);
      if (parameter < 0) {
        s[blocks.initialValue(column)] = 1;
      } else if (derivative.isPresent()) {
        derivative.get().evaluate(model.parameters().lend(), model.parameters().unit(parameter), s);
      } else if (function.isPresent()) {
        difference(model, function.get(), column, s);
      }
      if (CallGuard.firstNonFinite(s) >= 0) {
        throw new IllegalArgumentException(
            CALLBACK + " has no finite derivative with respect to parameter " + parameter);
      }
    }
  }

  private static void difference(
      Model model, InitialStateFunction function, int column, double[] s) {
    Line line =
        new Line() {
          @Override
          public boolean evaluate(double stateStep, double parameterStep, double[] out) {
            Arrays.fill(out, 0);
            try {
              function.evaluate(
                  model.parameters().lendMoved(model.blocks().parameter(column), parameterStep),
                  out);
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
            return model.accuracy().scale(column);
          }
        };
    if (!model
        .newDifferenceQuotient(Differences.fourthOrder(), s.length)
        .differentiate(line, column, s)) {
      Arrays.fill(s, Double.NaN);
    }
  }
}
