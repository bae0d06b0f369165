package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.lang.management.MonitorInfo;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Ensemble;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Sundials;

/** No callback runs under a monitor, which before JDK 24 pins a virtual thread to its carrier. */
class HeldMonitorsTest {
  private final Backend backend = Sundials.backend("java");
  private final Set<String> called = ConcurrentHashMap.newKeySet();
  private final Set<String> held = ConcurrentHashMap.newKeySet();
  private final ProbedProblems problems = new ProbedProblems((name, inputs) -> look(name));

  static List<ShortRun> runs() {
    return ShortRun.all();
  }

  @AfterEach
  void noneWasHeld() {
    assertThat(held).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("runs")
  void inASolve(ShortRun run) {
    assertThat(run.solve().apply(backend, problems)).hasSameSizeAs(run.expected());
    assertThat(called).isNotEmpty();
  }

  @Test
  void inAnEnsemble() {
    Ensemble.of(backend, problems.ode().build(), IntegratorOptions.defaults(), 0.1)
        .overParameters(
            3,
            member -> {
              look("members");
              return new double[] {1, 1};
            })
        .withListener(
            (finished, count) -> {
              look("listener");
              return true;
            })
        .forEachOrdered(member -> look("action"));
    assertThat(called).contains("f", "members", "listener", "action");
  }

  private void look(String callback) {
    called.add(callback);
    long[] thread = {Thread.currentThread().getId()};
    for (MonitorInfo monitor :
        ManagementFactory.getThreadMXBean()
            .getThreadInfo(thread, true, false)[0]
            .getLockedMonitors()) {
      if (monitor.getClassName().startsWith("org.sundials4j")
          || String.valueOf(monitor.getLockedStackFrame()).contains("org.sundials4j")) {
        held.add(callback + " under " + monitor.getLockedStackFrame());
      }
    }
  }
}
