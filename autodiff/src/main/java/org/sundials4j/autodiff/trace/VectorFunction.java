package org.sundials4j.autodiff.trace;

import java.io.Serializable;

/** The form in which every function is traced: the time and some arrays give an array. */
@FunctionalInterface
public interface VectorFunction extends Serializable {
  /** Writes into {@code output}, which arrives filled with zeros. */
  void evaluate(double t, double[][] inputs, double[] output);
}
