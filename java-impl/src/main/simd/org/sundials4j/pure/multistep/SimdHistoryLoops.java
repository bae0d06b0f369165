package org.sundials4j.pure.multistep;

import static org.sundials4j.kernel.Lanes.LANES;
import static org.sundials4j.kernel.Lanes.all;
import static org.sundials4j.kernel.Lanes.bound;
import static org.sundials4j.kernel.Lanes.load;
import static org.sundials4j.kernel.Lanes.multiplyAdd;
import static org.sundials4j.kernel.Lanes.total;

import jdk.incubator.vector.DoubleVector;

/**
 * The passes of a step on the Vector API. Those over all columns take several vectors at a time, to
 * spread the cost of reaching a column.
 */
final class SimdHistoryLoops extends HistoryLoops {

  @Override
  void predict(History history, Formula formula, int order, int from, int to) {
    int bound = bound(from, to, 4);
    sumColumns(history, formula, order, from, bound);
    start(history, from, bound);
    super.predict(history, formula, order, bound, to);
  }

  private static void sumColumns(History history, Formula formula, int order, int from, int to) {
    double[][] columns = history.columns;
    double[] predicted = history.predicted;
    double[] slope = history.slope;
    for (int i = from; i < to; i += 4 * LANES) {
      DoubleVector v0 = all(0), v1 = v0, v2 = v0, v3 = v0;
      DoubleVector s0 = v0, s1 = v0, s2 = v0, s3 = v0;
      for (int j = order; j > 0; j--) {
        double[] column = columns[j];
        DoubleVector inValue = all(formula.valueWeights[j]);
        DoubleVector inSlope = all(formula.slopeWeights[j]);
        DoubleVector c0 = load(column, i);
        DoubleVector c1 = load(column, i + LANES);
        DoubleVector c2 = load(column, i + 2 * LANES);
        DoubleVector c3 = load(column, i + 3 * LANES);
        v0 = multiplyAdd(c0, inValue, v0);
        v1 = multiplyAdd(c1, inValue, v1);
        v2 = multiplyAdd(c2, inValue, v2);
        v3 = multiplyAdd(c3, inValue, v3);
        s0 = multiplyAdd(c0, inSlope, s0);
        s1 = multiplyAdd(c1, inSlope, s1);
        s2 = multiplyAdd(c2, inSlope, s2);
        s3 = multiplyAdd(c3, inSlope, s3);
      }
      v0.intoArray(predicted, i);
      v1.intoArray(predicted, i + LANES);
      v2.intoArray(predicted, i + 2 * LANES);
      v3.intoArray(predicted, i + 3 * LANES);
      s0.intoArray(slope, i);
      s1.intoArray(slope, i + LANES);
      s2.intoArray(slope, i + 2 * LANES);
      s3.intoArray(slope, i + 3 * LANES);
    }
  }

  private static void start(History history, int from, int to) {
    double[] accepted = history.columns[0];
    double[] predicted = history.predicted;
    double[] value = history.value;
    double[] correction = history.correction;
    double[] absolute = history.absolute;
    double[] weights = history.weights;
    DoubleVector relative = all(history.relative);
    for (int i = from; i < to; i += LANES) {
      DoubleVector last = load(accepted, i);
      DoubleVector next = last.add(load(predicted, i));
      next.intoArray(predicted, i);
      next.intoArray(value, i);
      all(0).intoArray(correction, i);
      all(1).div(multiplyAdd(last.abs(), relative, load(absolute, i))).intoArray(weights, i);
    }
  }

  @Override
  double correct(History history, double scale, int from, int to) {
    double[] update = history.update;
    double[] correction = history.correction;
    double[] predicted = history.predicted;
    double[] value = history.value;
    double[] weights = history.weights;
    int bound = bound(from, to, 1);
    DoubleVector sum = all(0);
    for (int i = from; i < bound; i += LANES) {
      DoubleVector change = load(update, i).mul(scale);
      DoubleVector e = load(correction, i).add(change);
      e.intoArray(correction, i);
      load(predicted, i).add(e).intoArray(value, i);
      DoubleVector weighted = change.mul(load(weights, i));
      sum = sum.add(weighted.mul(weighted));
    }
    return total(sum) + super.correct(history, scale, bound, to);
  }

  @Override
  void advance(History history, Formula formula, int order, int from, int to) {
    double[][] columns = history.columns;
    double[] correction = history.correction;
    double[] scales = formula.scales;
    int bound = bound(from, to, 2);
    for (int i = from; i < bound; i += 2 * LANES) {
      DoubleVector e0 = load(correction, i);
      DoubleVector e1 = load(correction, i + LANES);
      double[] top = columns[order];
      DoubleVector t0 = load(top, i).mul(scales[order]);
      DoubleVector t1 = load(top, i + LANES).mul(scales[order]);
      multiplyAdd(e0, all(formula.topGain), t0).intoArray(top, i);
      multiplyAdd(e1, all(formula.topGain), t1).intoArray(top, i + LANES);
      DoubleVector s0 = multiplyAdd(e0, all(formula.gain), t0);
      DoubleVector s1 = multiplyAdd(e1, all(formula.gain), t1);
      for (int j = order - 1; j > 0; j--) {
        double[] column = columns[j];
        DoubleVector scale = all(scales[j]);
        s0 = multiplyAdd(load(column, i), scale, s0);
        s1 = multiplyAdd(load(column, i + LANES), scale, s1);
        s0.intoArray(column, i);
        s1.intoArray(column, i + LANES);
      }
      load(history.predicted, i).add(e0).intoArray(columns[0], i);
      load(history.predicted, i + LANES).add(e1).intoArray(columns[0], i + LANES);
    }
    super.advance(history, formula, order, bound, to);
  }
}
