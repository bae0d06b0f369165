package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.util.function.DoubleUnaryOperator;
import org.sundials4j.Event;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;

/** Small problems and options that many tests share. */
final class Odes {
  static final IntegratorOptions DEFAULTS = IntegratorOptions.defaults();

  private Odes() {}

  static IntegratorOptions.Builder tight() {
    return IntegratorOptions.builder().tolerances(1e-10, 1e-13);
  }

  static IntegratorOptions.Builder sensitive() {
    return tight().sensitivities(Sensitivities.allParameters());
  }

  /** y' = −k y with k = 1, y(0) = 1. */
  static OdeProblem.Builder decay() {
    return OdeProblem.builder((t, y, p, ydot) -> ydot[0] = -p[0] * y[0])
        .initialState(1)
        .parameters(1);
  }

  /** y = (cos t, −sin t). */
  static OdeProblem.Builder circle() {
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              ydot[0] = y[1];
              ydot[1] = -y[0];
            })
        .initialState(1, 0);
  }

  /** y' = g(t) from 0. */
  static OdeProblem.Builder integralOf(DoubleUnaryOperator g) {
    return OdeProblem.builder((t, y, p, ydot) -> ydot[0] = g.applyAsDouble(t)).initialState(0);
  }

  /** A ball dropped from 1; p is gravity 9.81 and restitution 0.8. */
  static OdeProblem.Builder fallingBall() {
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              ydot[0] = y[1];
              ydot[1] = -p[0];
            })
        .initialState(1, 0)
        .parameters(9.81, 0.8);
  }

  static Event bounce() {
    return Event.when((t, y, p) -> y[0]).then((t, y, p) -> y[1] *= -p[1]);
  }

  static SolverException failure(SolverException.Reason reason, Runnable solve) {
    SolverException failure = catchThrowableOfType(SolverException.class, solve::run);
    assertThat(failure).as("a failure for the reason %s", reason).isNotNull();
    assertThat(failure.reason()).as(failure.getMessage()).isEqualTo(reason);
    return failure;
  }
}
