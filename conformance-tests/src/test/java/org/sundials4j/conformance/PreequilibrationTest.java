package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;
import static org.sundials4j.conformance.Odes.failure;

import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.sundials4j.Backend;
import org.sundials4j.Derivatives;
import org.sundials4j.Ensemble;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException.Reason;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;

/**
 * A ⇌ B with the total p₀, at the rates p₁ + p₂ forward and 1 back, where p₂ is a stimulus. From
 * rest without it, B(t) = b₁ + (b₀ − b₁) exp(−(k + 1) t), with k = p₁ + p₂, b₁ = p₀ k / (k + 1) and
 * b₀ = p₀ p₁ / (p₁ + 1).
 */
class PreequilibrationTest {
  private static final double END = 0.25;
  private static final IntegratorOptions TIGHT = Odes.tight().build();
  private static final OdeProblem STIMULATED =
      OdeProblem.builder(
              (t, y, p, ydot) -> {
                ydot[1] = (p[1] + p[2]) * y[0] - y[1];
                ydot[0] = -ydot[1];
              })
          .initialState(2, (p, y) -> y[0] = p[0])
          .parameters(4, 1, 2)
          .build();
  private static final OdeProblem RESTING = STIMULATED.withParameters(4, 1, 0);

  private static double exact(double total, double basal, double stimulus) {
    double k = basal + stimulus;
    double last = total * k / (k + 1);
    return last + (total * basal / (basal + 1) - last) * Math.exp(-(k + 1) * END);
  }

  private static double solved(Backend backend, OdeProblem problem) {
    return backend.solve(problem, TIGHT, END).state(0)[1];
  }

  @OnEachBackend
  void sensitivitiesAndGradientsPassThroughTheStart(Backend backend) {
    double decay = Math.exp(-1);
    double[] slopes = {0.75 - 0.25 * decay, 0.25 + decay, 0.25};
    OdeProblem run = backend.preequilibrate(STIMULATED, RESTING, 2);
    assertThat(run.initialState()).containsExactly(new double[] {2, 2}, within(1e-12));
    for (Derivatives derivatives : Derivatives.values()) {
      IntegratorOptions options = TIGHT.toBuilder().derivatives(derivatives).build();
      Trajectory forward =
          backend.solve(
              run, options.toBuilder().sensitivities(Sensitivities.allParameters()).build(), END);
      for (int j = 0; j < slopes.length; j++) {
        assertThat(forward.sensitivity(0, j)[1]).isCloseTo(slopes[j], within(1e-7));
      }
      assertThat(
              backend
                  .gradient(run, options, Objective.terminal(END, (t, y, p) -> y[1]))
                  .byParameters())
          .containsExactly(slopes, within(1e-7));
    }
  }

  @OnEachBackend
  void theStartFollowsTheParameters(Backend backend) throws IOException, ClassNotFoundException {
    OdeProblem run = backend.preequilibrate(STIMULATED, RESTING, 2);
    assertThat(solved(backend, run.withParameters(7, 3, 5)))
        .isCloseTo(exact(7, 3, 5), within(1e-7));
    assertThat(solved(backend, Transport.copy(run).withParameters(1, 0.5, 9)))
        .isCloseTo(exact(1, 0.5, 9), within(1e-7));
    AtomicInteger members = new AtomicInteger();
    Ensemble.of(backend, run, TIGHT, END)
        .overParameters(12, k -> new double[] {4, 1.0 + k, 2})
        .forEach(
            member -> {
              assertThat(member.result().state(0)[1])
                  .isCloseTo(exact(4, 1.0 + member.index(), 2), within(1e-7));
              members.incrementAndGet();
            });
    assertThat(members).hasValue(12);
  }

  @Test
  void itSettlesOnceForEachSetOfSharedParameters() {
    AtomicInteger calls = new AtomicInteger();
    OdeProblem counted =
        STIMULATED.toBuilder()
            .function(
                (t, y, p, ydot) -> {
                  calls.incrementAndGet();
                  STIMULATED.function().evaluate(t, y, p, ydot);
                })
            .parameters(4, 1, 0)
            .build();
    Backend backend = Sundials.backend();
    long plain = backend.settle(counted, Roots.DEFAULTS).statistics().functionCalls();
    calls.set(0);
    OdeProblem run = backend.preequilibrate(STIMULATED, counted, 2);
    solved(backend, run.toBuilder().build().withParameters(4, 1, 8));
    assertThat(calls).hasValue((int) plain);
    Objective last = Objective.terminal(END, (t, y, p) -> y[1]);
    backend.gradient(run, TIGHT, last);
    assertThat(calls.getAndSet(0)).isGreaterThan((int) plain);
    backend.gradient(run, TIGHT, last);
    assertThat(calls).hasValue(0);
  }

  @OnEachBackend
  void faultsAreNamed(Backend backend) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.preequilibrate(STIMULATED, RESTING))
        .withMessageContainingAll("parameter 2", "held");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.preequilibrate(STIMULATED, RESTING, 3))
        .withMessageContaining("held names parameter 3");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> backend.preequilibrate(STIMULATED, Odes.decay().build()))
        .withMessageContaining("of before must have length");
    OdeProblem run = backend.preequilibrate(STIMULATED, RESTING, 2);
    failure(Reason.NO_STEADY_STATE, () -> run.withParameters(4, -3, 2));
  }
}
