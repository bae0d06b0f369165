package org.sundials4j.adjoint;

import java.util.stream.IntStream;
import org.sundials4j.model.Lockstep;

/**
 * How large the adjoint solution is, from which its absolute tolerances follow. A costate's effect
 * on the objective is its product with the size of its component of the state.
 */
final class Magnitude {
  /** The absolute tolerance is the relative one times this share of the magnitude. */
  private static final double FLOOR = 1e-3;

  private final Scales scales;
  private double costate;
  private double effect;
  private double value;

  Magnitude(Scales scales) {
    this.scales = scales;
  }

  /** Takes in a multiple of a costate. */
  void noteCostate(double factor, double[] values) {
    for (int i = 0; i < values.length; i++) {
      double size = Math.abs(factor * values[i]);
      costate = Math.max(costate, size);
      effect = Math.max(effect, size * scales.state(i));
    }
    costate = scales.space().max(costate);
    effect = scales.space().max(effect);
  }

  /** Takes in a multiple of derivatives by the parameters and a value. */
  void noteSums(double factor, double[] sums) {
    for (int j = 0; j < sums.length - 1; j++) {
      value = Math.max(value, Math.abs(factor * sums[j]) * scales.parameter(j));
    }
    value = Math.max(value, Math.abs(factor * sums[sums.length - 1]));
  }

  /** Returns whether tolerances from this guess were too loose for what was then found. */
  boolean overstates(Magnitude found) {
    return (found.effect > 0 && Lockstep.onAny(scales.space(), overstatesACostate(found)))
        || (found.value > 0 && value > 100 * Math.max(found.value, found.effect))
        || (effect == 0 && found.effect > 0);
  }

  /**
   * A stiff component's costate stays far below what its source suggests, even if its effect is
   * small.
   */
  private boolean overstatesACostate(Magnitude found) {
    return effect > 100 * found.effect
        || (effect > 0
            && IntStream.range(0, scales.size())
                .anyMatch(i -> costateTolerance(i) > 100 * found.costateTolerance(i)));
  }

  double costateTolerance(int component) {
    return FLOOR
        * scales.tolerance()
        * (effect > 0 ? Math.min(costate, effect / scales.state(component)) : 1);
  }

  /** Returns the error allowed in the product of a costate and a change of the state. */
  double effectTolerance() {
    return FLOOR * scales.tolerance() * (effect > 0 ? effect : value > 0 ? value : 1);
  }

  double[] sumTolerances() {
    int count = scales.parameterCount();
    double size = effectTolerance();
    return IntStream.rangeClosed(0, count)
        .mapToDouble(j -> j < count ? size / scales.parameter(j) : size)
        .toArray();
  }
}
