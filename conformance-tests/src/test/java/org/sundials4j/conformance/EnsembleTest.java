package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.Ensemble;
import org.sundials4j.Event;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.Preconditioner;
import org.sundials4j.ReusableSolver;
import org.sundials4j.Sensitivities;
import org.sundials4j.SolverException;
import org.sundials4j.Sundials;
import org.sundials4j.Trajectory;
import org.sundials4j.catalogue.Daes;
import org.sundials4j.catalogue.LargeModels;
import org.sundials4j.catalogue.RobertsonKinetics;

/** Ensembles, mostly of y' = −k y, whose solution is y₀ exp(−k t). */
@Timeout(120)
class EnsembleTest {
  private static final OdeProblem DECAY = Odes.decay().build();

  private static Ensemble<Trajectory> decays(Backend backend, long count) {
    return Ensemble.of(backend, DECAY, Odes.DEFAULTS, 1)
        .overParameters(count, k -> new double[] {(double) k / (double) count});
  }

  @OnEachBackend
  void membersComeInOrder(Backend backend) {
    List<Ensemble.Member<Trajectory>> members = decays(backend, 300).withThreads(3).toList();
    assertThat(members).hasSize(300);
    for (int k = 0; k < 300; k++) {
      assertThat(members.get(k).index()).isEqualTo(k);
      assertThat(members.get(k).failure()).isEmpty();
      assertThat(members.get(k).result().state(0)[0]).isCloseTo(Math.exp(-k / 300.0), within(1e-5));
    }
    assertThat(decays(backend, 0).toList()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"native", "java", "auto", "cross-check"})
  void gradientsOverInitialStates(String name) {
    double[][] states = {{1}, {2}, {3}, {4}, {5}};
    Ensemble.of(
            Sundials.backend(name),
            DECAY,
            Odes.tight().build(),
            Objective.terminal(2, (t, y, p) -> y[0]))
        .overInitialStates(states)
        .toList()
        .forEach(
            member ->
                assertThat(member.result().byParameters()[0])
                    .isCloseTo(-2.0 * (double) (member.index() + 1) * Math.exp(-2), within(1e-7)));
  }

  record Setting(String name, InitialValueProblem problem, IntegratorOptions.Builder options) {
    InitialValueProblem variant(long k) {
      double[] p = problem.parameters();
      p[0] *= 1 + 0.3 * (double) (k * 7 % 5);
      return problem.withParameters(p);
    }

    @Override
    public String toString() {
      return name;
    }
  }

  static Stream<Arguments> settings() {
    Supplier<IntegratorOptions.Builder> plain = IntegratorOptions::builder;
    return Backends.crossedWith(
        List.of(
            new Setting(
                "sensitivities",
                RobertsonKinetics.problem(),
                plain.get().sensitivities(Sensitivities.allParameters())),
            new Setting("Adams", LargeModels.lorenz96(20), plain.get().method(Method.adams())),
            new Setting("sparse", LargeModels.brusselatorTorus(5), plain.get()),
            new Setting(
                "Krylov",
                LargeModels.brusselatorLine(10),
                plain
                    .get()
                    .linearSolver(
                        LinearSolver.gmres().withLeftPreconditioner(Preconditioner.band(2, 2)))),
            new Setting("events", Odes.fallingBall().event(Odes.bounce()).build(), plain.get()),
            new Setting("DAE", Daes.robertson(), plain.get())));
  }

  @ParameterizedTest
  @MethodSource("settings")
  void reusedSolversGiveTheBitsOfNewOnes(Backend backend, Setting setting) {
    IntegratorOptions options = setting.options().checkpoints(Checkpoints.every(15)).build();
    Objective objective = Objective.terminal(0.9, (t, y, p) -> y[0] * y[1]);
    for (int threads : new int[] {1, 3}) {
      for (Ensemble.Member<Trajectory> member :
          Ensemble.of(backend, setting.problem(), options, 0.5, 1)
              .overVariants(12, setting::variant)
              .withThreads(threads)
              .toList()) {
        Trajectory alone = backend.solve(setting.variant(member.index()), options, 0.5, 1);
        assertThat(member.result().toCsv()).isEqualTo(alone.toCsv());
        assertThat(member.result().statistics()).hasToString(alone.statistics().toString());
      }
    }
    try (ReusableSolver<Gradient> solver =
        backend.reusable(setting.problem(), options, objective)) {
      for (int k = 0; k < 3; k++) {
        Gradient reused = solver.solve(setting.variant(k));
        Gradient alone = backend.gradient(setting.variant(k), options, objective);
        assertThat(reused.byParameters()).isEqualTo(alone.byParameters());
        assertThat(reused.functionCalls()).isEqualTo(alone.functionCalls());
      }
    }
  }

  @OnEachBackend
  void solversAreReused(Backend backend) {
    AtomicInteger made = new AtomicInteger();
    LinearSolver counted =
        LinearSolver.custom(
            () -> {
              made.incrementAndGet();
              return (matrix, v) -> v[0] /= 1 + matrix.gamma() * matrix.parameters()[0];
            });
    Ensemble.of(backend, DECAY, IntegratorOptions.builder().linearSolver(counted).build(), 1)
        .overParameters(100, k -> new double[] {(double) k})
        .withThreads(2)
        .forEach(Ensemble.Member::result);
    assertThat(made.get()).as("one to check the input, and one for each thread").isBetween(2, 3);
  }

  @OnEachBackend
  void failureIsThatMembersResult(Backend backend) {
    RuntimeException fault = new ArithmeticException();
    OdeProblem problem =
        Odes.decay()
            .function(
                (t, y, p, ydot) -> {
                  if (p[0] == 2 && t > 0.5) {
                    throw fault;
                  }
                  ydot[0] = p[0] == 3 && t > 0.5 ? Double.NaN : -p[0] * y[0];
                })
            .build();
    List<Ensemble.Member<Trajectory>> members =
        Ensemble.of(backend, problem, Odes.DEFAULTS, 1)
            .overParameters(new double[][] {{1}, {2}, {1}, {3}, {1}, {1, 1}, {1}})
            .withThreads(1)
            .toList();
    assertThatThrownBy(members.get(1)::result).isSameAs(fault);
    Odes.failure(SolverException.Reason.NON_FINITE_VALUE, members.get(3)::result);
    assertThat(members.get(5).failure()).containsInstanceOf(IllegalArgumentException.class);
    for (int k = 2; k < 7; k += 2) {
      assertThat(members.get(k).result().state(0)).isEqualTo(members.get(0).result().state(0));
    }
  }

  @OnEachBackend
  void slowMemberHoldsBackOnlySoMany(Backend backend) {
    AtomicLong begun = new AtomicLong();
    List<Long> order = new ArrayList<>();
    Ensemble.of(backend, DECAY, Odes.DEFAULTS, 1)
        .overParameters(
            1000,
            k -> {
              begun.incrementAndGet();
              while (k == 0 && begun.get() < 129) {
                LockSupport.parkNanos(100_000);
              }
              LockSupport.parkNanos(k == 0 ? 100_000_000 : 0);
              return new double[] {1};
            })
        .withThreads(2)
        .forEachOrdered(
            member -> {
              order.add(member.index());
              assertThat(begun.get() - member.index()).isLessThanOrEqualTo(131);
            });
    assertThat(order).hasSize(1000).isSorted();
  }

  @OnEachBackend
  void listenerSeesProgressAndCancels(Backend backend) {
    List<Long> seen = new ArrayList<>();
    AtomicLong delivered = new AtomicLong();
    Ensemble<Trajectory> ensemble =
        decays(backend, 1L << 40)
            .withListener((finished, total) -> seen.add(finished) && finished < 50);
    Odes.failure(
        SolverException.Reason.CANCELLED,
        () -> ensemble.forEach(member -> delivered.incrementAndGet()));
    assertThat(seen).hasSize(50).isSorted().doesNotHaveDuplicates();
    assertThat(delivered).hasValue(50);
  }

  @OnEachBackend
  void interruptStopsMembersUnderWay(Backend backend) throws Exception {
    Thread caller = Thread.currentThread();
    OdeProblem endless =
        Odes.circle()
            .event(Event.when((t, y, p) -> t - 1).then((t, y, p) -> caller.interrupt()))
            .build();
    ExecutorService pool = Executors.newSingleThreadExecutor();
    try {
      Ensemble<Trajectory> ensemble =
          Ensemble.of(backend, endless, Odes.tight().maxSteps(Long.MAX_VALUE).build(), 1e15)
              .overVariants(5, k -> endless)
              .withExecutor(pool, 2);
      Odes.failure(SolverException.Reason.INTERRUPTED, ensemble::toList);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(pool.submit(Thread::interrupted).get()).isFalse();
    } finally {
      pool.shutdown();
    }
  }

  @OnEachBackend
  void anyExecutorServes(Backend backend) {
    assertThat(decays(backend, 200).withExecutor(Runnable::run, 4).toList()).hasSize(200);
    Executor refusing =
        task -> {
          throw new RejectedExecutionException("full");
        };
    assertThatThrownBy(decays(backend, 2).withExecutor(refusing, 2)::toList).hasMessage("full");
  }

  @OnEachBackend
  void exceptionOfTheActionEndsTheRun(Backend backend) {
    AtomicInteger calls = new AtomicInteger();
    assertThatThrownBy(
            () ->
                decays(backend, 1L << 40)
                    .forEach(
                        member -> {
                          throw new IllegalStateException("call " + calls.incrementAndGet());
                        }))
        .hasMessage("call 1");
    assertThat(calls).hasValue(1);
  }

  @OnEachBackend
  void faultOfAllMembersIsRefusedOnce(Backend backend) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Ensemble.of(backend, DECAY, Odes.DEFAULTS, 2, 1))
        .withMessageContaining("times");
    assertThatIllegalStateException()
        .isThrownBy(Ensemble.of(backend, DECAY, Odes.DEFAULTS, 1)::toList)
        .withMessageContaining("no members");
    ReusableSolver<Trajectory> solver = backend.reusable(DECAY, Odes.DEFAULTS, 1);
    assertThatIllegalArgumentException().isThrownBy(() -> solver.solve(Odes.circle().build()));
    assertThat(solver.solve(DECAY).state(0)[0]).isCloseTo(1 / Math.E, within(1e-5));
    solver.close();
    assertThatIllegalStateException().isThrownBy(() -> solver.solve(DECAY));
  }

  @OnEachBackend
  void problemsAndOptionsCanBeShipped(Backend backend) throws Exception {
    IntegratorOptions options =
        IntegratorOptions.builder()
            .linearSolver(
                LinearSolver.gmres()
                    .withLeftPreconditioner(
                        Preconditioner.band(0, 0)
                            .withLocalFunction((t, y, p, f) -> f[0] = -y[0])
                            .withCommunication(point -> {})))
            .build();
    Gradient gradient =
        Ensemble.of(
                backend,
                Transport.copy(DECAY),
                Transport.copy(options),
                Transport.copy(Objective.terminal(1, (t, y, p) -> y[0])))
            .overParameters(new double[][] {{2}})
            .toList()
            .get(0)
            .result();
    assertThat(Transport.copy(gradient).byParameters()[0]).isCloseTo(-Math.exp(-2), within(1e-5));
  }

  /** Kept, the results would take some 400 MB. */
  @ParameterizedTest
  @ValueSource(strings = {"native", "java"})
  void millionMembersStreamThroughASmallHeap(String backend) throws Exception {
    ChildJvm run = ChildJvm.run(Million.class, path -> path, List.of("-Xmx32m"), backend);
    assertThat(run.exitCode()).as(run.output()).isZero();
    assertThat(Double.parseDouble(run.output())).isCloseTo(1 - 0.5e-7, within(1e-8));
  }

  static final class Million {
    private Million() {}

    public static void main(String[] args) {
      double[] sum = {0};
      Ensemble.of(
              Sundials.backend(args[0]),
              DECAY,
              IntegratorOptions.builder().initialStep(1e-7).build(),
              1e-7)
          .overParameters(1_000_000, k -> new double[] {(double) k / 1e6})
          .forEachOrdered(member -> sum[0] += member.result().state(0)[0]);
      System.out.print(sum[0] / 1e6);
    }
  }
}
