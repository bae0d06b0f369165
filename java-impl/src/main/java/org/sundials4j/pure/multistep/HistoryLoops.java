package org.sundials4j.pure.multistep;

import java.lang.invoke.MethodHandles;
import org.sundials4j.kernel.Simd;
import org.sundials4j.kernel.Tiny;

/** The passes of a step over components {@code from} to {@code to} of a history, as plain loops. */
class HistoryLoops {
  private static final HistoryLoops PLAIN = new HistoryLoops();

  private static final class Best {
    static final HistoryLoops LOOPS =
        Simd.load(PLAIN, MethodHandles.lookup(), api -> Best.class.getModule().addReads(api));
  }

  static HistoryLoops forLength(int length) {
    if (Tiny.fits(length)) {
      return new TinyHistoryLoops();
    }
    return length < Simd.SHORTEST ? PLAIN : Best.LOOPS;
  }

  /** Sums the columns to the predicted value and slope, starts from there, and sets the weights. */
  void predict(History history, Formula formula, int order, int from, int to) {
    double[][] columns = history.columns;
    double[] valueWeights = formula.valueWeights;
    double[] slopeWeights = formula.slopeWeights;
    for (int i = from; i < to; i++) {
      double value = 0;
      double slope = 0;
      for (int j = order; j > 0; j--) {
        double entry = columns[j][i];
        value += entry * valueWeights[j];
        slope += entry * slopeWeights[j];
      }
      double accepted = columns[0][i];
      history.predicted[i] = accepted + value;
      history.value[i] = accepted + value;
      history.slope[i] = slope;
      history.correction[i] = 0;
      history.weights[i] = weight(history, i);
    }
  }

  static double weight(History history, int i) {
    return 1 / (history.relative * Math.abs(history.columns[0][i]) + history.absolute[i]);
  }

  /** Adds a multiple of the update to e, and returns the weighted sum of squares of that change. */
  double correct(History history, double scale, int from, int to) {
    double[] update = history.update;
    double[] correction = history.correction;
    double[] predicted = history.predicted;
    double[] value = history.value;
    double[] weights = history.weights;
    double sum = 0;
    for (int i = from; i < to; i++) {
      double change = update[i] * scale;
      double e = correction[i] + change;
      correction[i] = e;
      value[i] = predicted[i] + e;
      double weighted = change * weights[i];
      sum += weighted * weighted;
    }
    return sum;
  }

  /**
   * Column j becomes gain · e + Σ scales[k] column k over k ≥ j, with topGain for the last column;
   * column 0 becomes the predicted value + e.
   */
  void advance(History history, Formula formula, int order, int from, int to) {
    double[][] columns = history.columns;
    double[] scales = formula.scales;
    for (int i = from; i < to; i++) {
      double e = history.correction[i];
      double top = columns[order][i] * scales[order];
      columns[order][i] = top + e * formula.topGain;
      double sum = top + e * formula.gain;
      for (int j = order - 1; j > 0; j--) {
        sum += columns[j][i] * scales[j];
        columns[j][i] = sum;
      }
      columns[0][i] = history.predicted[i] + e;
    }
  }
}
