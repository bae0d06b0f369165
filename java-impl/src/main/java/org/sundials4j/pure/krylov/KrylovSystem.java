package org.sundials4j.pure.krylov;

/** A matrix M with preconditioners, M ≈ P₁ P₂. Each method returns false if a callback refuses. */
public interface KrylovSystem {
  /** out = M v. */
  boolean multiply(double[] v, double[] out);

  /** v = P₁⁻¹ v. */
  boolean preconditionLeft(double[] v);

  /** v = P₂⁻¹ v. */
  boolean preconditionRight(double[] v);

  boolean hasRightPreconditioner();
}
