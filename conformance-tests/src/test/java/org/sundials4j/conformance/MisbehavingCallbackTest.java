package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Checkpoints;
import org.sundials4j.DaeProblem;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.JacobianMatrix;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.ReusableSolver;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;
import org.sundials4j.SystemSolver;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;

/** What {@link EveryCallTest} leaves: solvers that are kept, and things kept by callbacks. */
class MisbehavingCallbackTest {
  private static final IntegratorOptions OPTIONS =
      IntegratorOptions.builder()
          .tolerances(1e-5, 1e-6)
          .sensitivities(Sensitivities.allParameters())
          .build();
  private static final double DECAYED = ProbedProblems.A * Math.exp(-ProbedProblems.K);

  private final RuntimeException thrown = new ArithmeticException();
  private int callsLeft = -1;
  private final ProbedProblems throwingOnce =
      new ProbedProblems(
          (callback, inputs) -> {
            if (callsLeft-- == 0) {
              throw thrown;
            }
          });

  static Stream<Arguments> kinds() {
    return Backends.crossedWith(List.of("ODE", "DAE"));
  }

  private InitialValueProblem withEvent(String kind) {
    InitialValueProblem.Builder<?> builder =
        kind.equals("ODE") ? throwingOnce.odeWithDerivatives() : throwingOnce.daeWithDerivatives();
    return builder.event(throwingOnce.doubling()).build();
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void anIntegratorGoesOnAfterAnExceptionAtAnyCall(Backend backend, String kind) {
    InitialValueProblem problem = withEvent(kind);
    for (int call = 0; ; call++) {
      callsLeft = -1;
      try (Integrator integrator = backend.integrator(problem, OPTIONS)) {
        callsLeft = call;
        Throwable caught = catchThrowable(() -> integrator.advanceTo(1));
        if (caught == null) {
          assertThat(call).isGreaterThan(100);
          return;
        }
        assertThat(caught).isSameAs(thrown);
        integrator.advanceTo(1);
        assertThat(new double[] {integrator.state()[0], integrator.sensitivity(0)[0]})
            .as("after call %d", call)
            .containsExactly(new double[] {2 * DECAYED, -2 * DECAYED}, within(1e-3));
        assertThat(integrator.events()).as("after call %d", call).hasSize(1);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aReusedSolverOwesNothingToAnExceptionAtAnyCall(Backend backend, String kind) {
    InitialValueProblem problem = withEvent(kind);
    try (ReusableSolver<Trajectory> solver = backend.reusable(problem, OPTIONS, 1)) {
      callsLeft = -1;
      String expected = solver.solve(problem).toCsv();
      for (int call = 0, calls = -1 - callsLeft; call < calls; call++) {
        callsLeft = call;
        assertThatThrownBy(() -> solver.solve(problem)).isSameAs(thrown);
        assertThat(solver.solve(problem).toCsv()).as("after call %d", call).isEqualTo(expected);
      }
    }
  }

  @Test
  void noCheckpointFileOutlivesAnExceptionAtAnyCall(@TempDir Path folder) {
    InitialValueProblem problem = withEvent("ODE");
    IntegratorOptions options =
        OPTIONS.toBuilder().checkpoints(Checkpoints.every(5).inFolder(folder)).build();
    Runnable gradient =
        () ->
            Sundials.backend("java")
                .gradient(problem, options, Objective.terminal(1, (t, y, p) -> y[0]));
    callsLeft = -1;
    gradient.run();
    for (int call = 0, calls = -1 - callsLeft; call < calls; call++) {
      callsLeft = call;
      assertThatThrownBy(gradient::run).isSameAs(thrown);
      assertThat(folder).isEmptyDirectory();
    }
  }

  @OnEachBackend
  void clippingTheStateInPlaceIsRefusedInALongVector(Backend backend) {
    int size = 20_000;
    double[] start = new double[size];
    start[size - 1] = 1;
    for (VectorSpace space : List.of(VectorSpace.serial(), VectorSpace.threaded(2))) {
      OdeProblem clipped =
          OdeProblem.builder(
                  (t, y, p, ydot) -> {
                    y[size - 1] = Math.max(y[size - 1], 0);
                    ydot[size - 1] = -1;
                  })
              .initialState(start)
              .vectorSpace(space)
              .build();
      assertThatIllegalStateException()
          .isThrownBy(() -> backend.solve(clipped, Odes.tight().method(Method.adams()).build(), 2))
          .withMessageContainingAll("f wrote to its input", "component 19999 of the state");
    }
  }

  @OnEachBackend
  void aJacobianMayNotWriteOutsideItsStructure(Backend backend) {
    for (Structure structure :
        List.of(Structure.band(1, 0), Structure.sparse(new int[][] {{0}, {0, 1}}))) {
      for (int[] entry : new int[][] {{0, 1}, {2, 0}, {0, -1}, {Integer.MIN_VALUE, 1}}) {
        Consumer<JacobianMatrix> write = matrix -> matrix.add(entry[0], entry[1], 1);
        OdeProblem ode =
            throwingOnce
                .ode()
                .structure(structure)
                .jacobian((t, y, p, j) -> write.accept(j))
                .build();
        DaeProblem dae =
            throwingOnce
                .dae()
                .structure(structure)
                .jacobian((t, y, yp, p, alpha, j) -> write.accept(j))
                .build();
        NonlinearProblem system =
            throwingOnce
                .system()
                .structure(structure)
                .jacobian((u, p, j) -> write.accept(j))
                .build();
        for (Runnable solve :
            List.<Runnable>of(
                () -> backend.solve(ode, OPTIONS, 1),
                () -> backend.solve(dae, OPTIONS, 1),
                () -> backend.solve(system, NonlinearOptions.defaults()))) {
          assertThatIllegalArgumentException()
              .isThrownBy(solve::run)
              .withMessageContaining("jacobian wrote entry (%d, %d), outside", entry[0], entry[1]);
        }
      }
    }
  }

  @OnEachBackend
  void matricesAreOfNoUseAfterTheirCall(Backend backend) {
    AtomicReference<JacobianMatrix> jacobian = new AtomicReference<>();
    backend.solve(
        Odes.decay()
            .jacobian(
                (t, y, p, matrix) -> {
                  matrix.set(0, 0, -p[0]);
                  jacobian.set(matrix);
                })
            .build(),
        Odes.DEFAULTS,
        1);
    assertThatIllegalStateException()
        .isThrownBy(() -> jacobian.get().set(0, 0, 1))
        .withMessageContaining("JacobianMatrix was used after the call");

    AtomicReference<NewtonMatrix> newton = new AtomicReference<>();
    SystemSolver keeping =
        (matrix, x) -> {
          x[0] /= 1 + matrix.gamma();
          newton.set(matrix);
        };
    backend.solve(
        Odes.decay().build(),
        Odes.tight().linearSolver(LinearSolver.custom(() -> keeping)).build(),
        1);
    assertThatIllegalStateException()
        .isThrownBy(() -> newton.get().state())
        .withMessageContaining("NewtonMatrix was used after the call");
  }
}
