package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.Constraint;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Trajectory;

/** Bad input names its cause, in the same words on every backend. */
class BadInputTest {
  private static final OdeProblem CIRCLE = Odes.circle().parameters(1, 2).build();

  private static Arguments bad(String named, Consumer<Backend> call) {
    return Arguments.of(named, call);
  }

  private static Arguments options(String named, UnaryOperator<IntegratorOptions.Builder> change) {
    return bad(
        named,
        backend -> backend.solve(CIRCLE, change.apply(IntegratorOptions.builder()).build(), 1));
  }

  private static Arguments problem(String named, UnaryOperator<OdeProblem.Builder> change) {
    return bad(
        named,
        backend -> backend.solve(change.apply(CIRCLE.toBuilder()).build(), Odes.DEFAULTS, 1));
  }

  private static Arguments times(double... times) {
    return bad("times", backend -> backend.solve(CIRCLE, Odes.DEFAULTS, times));
  }

  private static Arguments stepping(String named, Consumer<Integrator> call) {
    return bad(
        named,
        backend -> {
          try (Integrator integrator = backend.integrator(CIRCLE, Odes.DEFAULTS)) {
            integrator.advanceTo(1);
            try {
              call.accept(integrator);
            } finally {
              assertThat(integrator.advanceTo(2)).isEqualTo(2);
              assertThat(integrator.state()[0])
                  .as("nothing was lost")
                  .isCloseTo(Math.cos(2), within(1e-4));
            }
          }
        });
  }

  static Stream<Arguments> inputs() {
    return Stream.of(
        problem("initialState[1]", b -> b.initialState(1, Double.NaN)),
        problem("initialState", b -> b.initialState()),
        problem("initialState[0]", b -> b.initialState(2, (p, y) -> y[0] = Math.log(-p[0]))),
        problem("parameters[0]", b -> b.parameters(Double.POSITIVE_INFINITY)),
        problem("initialTime", b -> b.initialTime(Double.NaN)),
        problem("bandwidth", b -> b.structure(Structure.band(-1, 1))),
        problem("pattern", b -> b.structure(Structure.sparse(new int[][] {{0}}))),
        problem("pattern[1]", b -> b.structure(Structure.sparse(new int[][] {{0}, {2}}))),
        problem(
            "jacobian wrote entry (0, 1)",
            b -> b.structure(Structure.band(1, 0)).jacobian((t, y, p, jac) -> jac.set(0, 1, 1))),
        problem("jacobian wrote entry (2, 0)", b -> b.jacobian((t, y, p, jac) -> jac.add(2, 0, 1))),
        problem(
            "constraints", b -> b.constraints(Constraint.NONE, Constraint.NONE, Constraint.NONE)),
        problem("initialState[1]", b -> b.constraints(Constraint.POSITIVE)),
        problem("discontinuitiesAt", b -> b.discontinuitiesAt(Double.NaN)),
        problem("quadratures", b -> b.quadratures(0, (t, y, p, q) -> {})),
        bad("initialState", backend -> OdeProblem.builder((t, y, p, ydot) -> {}).build()),
        bad("parameters", backend -> CIRCLE.withParameters(1)),
        bad("initialState", backend -> CIRCLE.withInitialState(1)),
        bad("problem", backend -> backend.solve((OdeProblem) null, Odes.DEFAULTS, 1)),
        bad("options", backend -> backend.solve(CIRCLE, null, 1)),
        bad(
            "sensitivities",
            backend -> backend.solve(Odes.circle().build(), Odes.sensitive().build(), 1)),
        bad("parameter 1", backend -> backend.solve(CIRCLE, Odes.DEFAULTS, 1).sensitivity(0, 1)),
        bad("k", backend -> backend.solve(CIRCLE, Odes.DEFAULTS, 1).state(1)),
        options("relative part of tolerances", b -> b.tolerances(-1e-6, 1e-9)),
        options("relative part of tolerances", b -> b.tolerances(Double.NaN, 1e-9)),
        options("absolute part of tolerances", b -> b.tolerances(1e-6, -1e-9)),
        options("absolute part of tolerances", b -> b.tolerances(1e-6, new double[] {1, 1, 1})),
        options("tolerances", b -> b.tolerances(0, 0)),
        options("tolerances allow no error at all in component 1", b -> b.tolerances(1e-6, 0)),
        options("maxSteps", b -> b.maxSteps(0)),
        options("maxStep", b -> b.maxStep(Double.NaN)),
        options("minStep", b -> b.minStep(2).maxStep(1)),
        options("stopTime", b -> b.stopTime(0.5)),
        options("maxOrder", b -> b.method(Method.bdf().withMaxOrder(6))),
        options("stability", b -> b.method(Method.adams().withStabilityLimitDetection())),
        options("linearSolver", b -> b.linearSolver(LinearSolver.band())),
        options(
            "linearSolver",
            b ->
                b.linearSolver(LinearSolver.dense())
                    .method(Method.bdf().withIteration(Method.Iteration.FIXED_POINT))),
        options("restarts", b -> b.linearSolver(LinearSolver.tfqmr().withRestarts(1))),
        options(
            "dimension",
            b -> b.linearSolver(LinearSolver.gmres().withDimension(Integer.MAX_VALUE))),
        options("parameter 2", b -> b.sensitivities(Sensitivities.parameters(2))),
        options("parameters", b -> b.sensitivities(Sensitivities.parameters(0, 0))),
        options("initial value 2", b -> b.sensitivities(Sensitivities.initialValues(2))),
        options("scales", b -> b.sensitivities(Sensitivities.allParameters().withScales(1))),
        options(
            "parameter 1",
            b ->
                b.sensitivities(
                    Sensitivities.parameters(0).withParameterTolerances(1, 1e-3, 1e-3))),
        options(
            "STAGGERED_DIRECT",
            b ->
                b.method(Method.adams())
                    .sensitivities(
                        Sensitivities.allParameters()
                            .withCorrector(Sensitivities.Corrector.STAGGERED_DIRECT))),
        options("quadratureTolerances", b -> b.quadratureTolerances(-1, 1)),
        times(),
        times(2, 1),
        times(1, -1),
        times(-1, 0),
        times(1, Double.NaN),
        times(Double.POSITIVE_INFINITY),
        stepping("time", integrator -> integrator.advanceTo(0.5)),
        stepping("time", integrator -> integrator.advanceTo(Double.NaN)),
        stepping("stopTime", integrator -> integrator.stopAt(0.5)),
        stepping("derivative", integrator -> integrator.derivativeAt(1, -1)),
        stepping("destination", integrator -> integrator.copyState(new double[3])),
        stepping("initialState", integrator -> integrator.restart(0, 1)),
        stepping("problem", integrator -> integrator.restart(Odes.decay().build())));
  }

  @ParameterizedTest(name = "{index}: {0}")
  @MethodSource("inputs")
  void isRefusedByName(String named, Consumer<Backend> call) {
    Set<String> messages = new HashSet<>();
    for (Backend backend : Backends.all()) {
      IllegalArgumentException refusal =
          catchThrowableOfType(IllegalArgumentException.class, () -> call.accept(backend));
      assertThat(refusal).hasMessageContaining(named);
      // The order of the last step is the one thing that may differ.
      messages.add(refusal.getMessage().replaceAll("0 to \\d, the order", ""));
    }
    assertThat(messages).hasSize(1);
  }

  @OnEachBackend
  void whatCannotFitIsRefusedAtOnce(Backend backend) {
    OdeProblem huge =
        OdeProblem.builder((t, y, p, ydot) -> Arrays.fill(ydot, 1))
            .initialState(new double[200_000])
            .build();
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                backend.solve(
                    huge,
                    IntegratorOptions.builder().linearSolver(LinearSolver.dense()).build(),
                    1))
        .withMessageContainingAll("dense matrix", "structure", "gmres")
        .withNoCause();
    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                backend.solve(
                    huge,
                    IntegratorOptions.builder()
                        .sensitivities(Sensitivities.allInitialValues())
                        .build(),
                    1))
        .withMessageContainingAll("sensitivities", "memory")
        .withNoCause();
  }

  @OnEachBackend
  void arraysAreCopiedInAndOut(Backend backend) {
    double[] given = {1};
    OdeProblem problem = Odes.decay().initialState(given).parameters(given).build();
    given[0] = 5;
    problem.initialState()[0] = 5;
    Trajectory run = backend.solve(problem, Odes.DEFAULTS, 1);
    run.state(0)[0] = 5;
    assertThat(run.state(0)[0]).isCloseTo(Math.exp(-1), within(1e-5));
  }
}
