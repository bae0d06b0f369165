package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.lang.reflect.Field;
import org.sundials4j.Backend;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.autodiff.AutoDiff;

/** Final fields that are set after deriving. For y' = −k p y from 1, dy(1)/dp = −k exp(−k p). */
class AutoDiffFinalFieldTest {
  private static OdeProblem derive(OdeFunction function) {
    return AutoDiff.derive(OdeProblem.builder(function).initialState(1).parameters(1).build());
  }

  private static void assertRate(Backend backend, OdeProblem problem, double k) {
    Objective end = Objective.terminal(1, (t, y, p) -> y[0]);
    assertThat(backend.gradient(problem, IntegratorOptions.defaults(), end).byParameters()[0])
        .isCloseTo(-k * Math.exp(-k), within(1e-4));
  }

  private static final class Decay {
    final OdeProblem problem = derive(this::evaluate);
    final double k;

    Decay(double k) {
      this.k = k;
    }

    void evaluate(double t, double[] y, double[] p, double[] f) {
      f[0] = -k * p[0] * y[0];
    }
  }

  private static final class StaticDecay {
    static final OdeProblem PROBLEM = derive((t, y, p, f) -> f[0] = -StaticDecay.K * p[0] * y[0]);
    static final double K = Math.sqrt(4);
  }

  @OnEachBackend
  void fieldThatTheConstructorSetsLater(Backend backend) {
    assertRate(backend, new Decay(2).problem, 2);
  }

  @OnEachBackend
  void staticFieldThatIsInitializedLater(Backend backend) {
    assertRate(backend, StaticDecay.PROBLEM, 2);
  }

  @OnEachBackend
  void fieldThatReflectionChanges(Backend backend) throws ReflectiveOperationException {
    Decay decay = new Decay(2);
    assertRate(backend, decay.problem, 2);
    Field k = Decay.class.getDeclaredField("k");
    k.setAccessible(true);
    k.setDouble(decay, 3);
    assertRate(backend, decay.problem, 3);
  }
}
