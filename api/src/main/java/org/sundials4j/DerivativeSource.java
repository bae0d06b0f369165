package org.sundials4j;

/**
 * Where the derivatives behind sensitivities or a gradient came from. If the function, quadratures,
 * initial state and objective differ in this, the result reports the last that applies to any.
 */
public enum DerivativeSource {
  /** None were needed: no sensitivities or gradient were asked for. */
  NONE,
  /** They were part of the problem and objective, as written or as {@code AutoDiff} made them. */
  SUPPLIED,
  /** They were derived from bytecode, and are exact up to rounding. */
  DERIVED,
  /** They are difference quotients. */
  DIFFERENCES
}
