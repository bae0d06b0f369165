package org.sundials4j;

import java.io.Serializable;

/** The product of ∂F/∂u, or of its transpose, with a vector. */
@FunctionalInterface
public interface NonlinearJacobianProduct extends Serializable {
  /** Writes the product with {@code v} into {@code product}, which arrives filled with zeros. */
  void evaluate(double[] u, double[] p, double[] v, double[] product);
}
