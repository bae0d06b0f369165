package org.sundials4j.catalogue;

/**
 * The matrix exp(t A), where A is D ∂²/∂x² + V ∂/∂x in central differences on n points between two
 * held at zero.
 *
 * <p>A is tridiagonal, with rows (below, −below − above, above). With θ = kπ / (n + 1) for k = 1 to
 * n, its eigenvalues are λ = 2 √(below · above) cos θ − below − above and its eigenvectors rⁱ sin
 * iθ, where r = √(below / above). So entry (i, j) is 2 / (n + 1) Σ rⁱ⁻ʲ sin iθ sin jθ exp λt.
 */
record LinePropagator(int points, double spacing, double diffusion, double velocity, double time) {
  /** Returns entry (i, j), counted from 0. */
  double entry(int i, int j) {
    double sum = 0;
    for (int k = 1; k <= points; k++) {
      sum += mode(i, j, angle(k));
    }
    return sum;
  }

  /** Returns the derivative of entry (i, j) along a change in D and V. */
  double derivative(int i, int j, double dDiffusion, double dVelocity) {
    double below = weight(diffusion, -velocity);
    double above = weight(diffusion, velocity);
    double dBelow = weight(dDiffusion, -dVelocity);
    double dAbove = weight(dDiffusion, dVelocity);
    double dLogRatio = (dBelow / below - dAbove / above) / 2;
    double dCoupling = (dBelow * above + below * dAbove) / Math.sqrt(below * above);
    double sum = 0;
    for (int k = 1; k <= points; k++) {
      double dEigenvalue = dCoupling * Math.cos(angle(k)) - dBelow - dAbove;
      sum += mode(i, j, angle(k)) * ((i - j) * dLogRatio + time * dEigenvalue);
    }
    return sum;
  }

  private double mode(int i, int j, double angle) {
    double below = weight(diffusion, -velocity);
    double above = weight(diffusion, velocity);
    double eigenvalue = 2 * Math.sqrt(below * above) * Math.cos(angle) - below - above;
    double shape =
        Math.pow(below / above, (i - j) / 2.0)
            * Math.sin((i + 1) * angle)
            * Math.sin((j + 1) * angle);
    return 2 * shape * Math.exp(eigenvalue * time) / (points + 1);
  }

  private double angle(int k) {
    return k * Math.PI / (points + 1);
  }

  private double weight(double ofCurvature, double ofSlope) {
    return ofCurvature / (spacing * spacing) + ofSlope / (2 * spacing);
  }
}
