package org.sundials4j.pure.nonlinear;

import org.sundials4j.ForcingTerm;

/** The sequence of forcing terms η (Eisenstat and Walker, 1996). */
final class Forcing {
  private static final double FIRST = 0.5;
  private static final double SMALLEST = 1e-4;
  private static final double LARGEST = 0.9;

  /** Above this, η may fall no faster than the order of convergence warrants. */
  private static final double SAFEGUARDED = 0.1;

  private final ForcingTerm term;
  private double eta;

  Forcing(ForcingTerm term) {
    this.term = term;
    eta = term.kind() == ForcingTerm.Kind.CONSTANT ? term.coefficient() : FIRST;
  }

  double eta() {
    return eta;
  }

  /** Takes note of a step: the factor by which ‖F‖ changed, and the one that was predicted. */
  void update(double achieved, double predicted) {
    if (term.kind() == ForcingTerm.Kind.CONSTANT) {
      return;
    }
    double proposed =
        term.kind() == ForcingTerm.Kind.MODEL_AGREEMENT
            ? Math.abs(achieved - predicted)
            : power(achieved);
    double safeguard = power(eta);
    eta = Math.min(LARGEST, Math.max(proposed, safeguard > SAFEGUARDED ? safeguard : SMALLEST));
  }

  private double power(double x) {
    return term.coefficient() * Math.pow(x, term.exponent());
  }
}
