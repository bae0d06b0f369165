package org.sundials4j.pure.multistep;

/**
 * The passes over all columns for one to three components, which go side by side. Entering a loop
 * for each would cost more than its arithmetic. With fewer than three, the last is done again.
 */
final class TinyHistoryLoops extends HistoryLoops {
  static final int MOST = 3;

  @Override
  void predict(History history, Formula formula, int order, int from, int to) {
    int middle = to >> 1;
    int last = to - 1;
    double v0 = 0, v1 = 0, v2 = 0;
    double s0 = 0, s1 = 0, s2 = 0;
    for (int j = order; j > 0; j--) {
      double[] column = history.columns[j];
      double inValue = formula.valueWeights[j];
      double inSlope = formula.slopeWeights[j];
      v0 += column[0] * inValue;
      s0 += column[0] * inSlope;
      v1 += column[middle] * inValue;
      s1 += column[middle] * inSlope;
      v2 += column[last] * inValue;
      s2 += column[last] * inSlope;
    }
    start(history, 0, v0, s0);
    start(history, middle, v1, s1);
    start(history, last, v2, s2);
  }

  @Override
  void advance(History history, Formula formula, int order, int from, int to) {
    int middle = to >> 1;
    int last = to - 1;
    double e0 = history.correction[0];
    double e1 = history.correction[middle];
    double e2 = history.correction[last];
    double[] column = history.columns[order];
    double t0 = column[0] * formula.scales[order];
    double t1 = column[middle] * formula.scales[order];
    double t2 = column[last] * formula.scales[order];
    column[0] = t0 + e0 * formula.topGain;
    column[middle] = t1 + e1 * formula.topGain;
    column[last] = t2 + e2 * formula.topGain;
    t0 += e0 * formula.gain;
    t1 += e1 * formula.gain;
    t2 += e2 * formula.gain;
    for (int j = order - 1; j > 0; j--) {
      column = history.columns[j];
      t0 += column[0] * formula.scales[j];
      t1 += column[middle] * formula.scales[j];
      t2 += column[last] * formula.scales[j];
      column[0] = t0;
      column[middle] = t1;
      column[last] = t2;
    }
    column = history.columns[0];
    column[0] = history.predicted[0] + e0;
    column[middle] = history.predicted[middle] + e1;
    column[last] = history.predicted[last] + e2;
  }
}
