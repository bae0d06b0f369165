package org.sundials4j.conformance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import org.sundials4j.Checkpoints;
import org.sundials4j.Differences;
import org.sundials4j.ForcingTerm;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.KrylovSolver;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearStrategy;
import org.sundials4j.Preconditioner;
import org.sundials4j.Sensitivities;

/** Lists of settings, drawn without regard to whether they go together. */
final class RandomOptions {
  /** A change to a builder, with a name to report it by. */
  record Setting<B>(String name, Consumer<B> change) {
    static <B> B applyAll(List<Setting<B>> settings, B builder) {
      settings.forEach(setting -> setting.change.accept(builder));
      return builder;
    }

    @Override
    public String toString() {
      return name;
    }
  }

  private RandomOptions() {}

  static Arbitrary<List<Setting<IntegratorOptions.Builder>>> ofIntegrator() {
    List<Setting<IntegratorOptions.Builder>> all = new ArrayList<>();
    BiConsumer<String, Consumer<IntegratorOptions.Builder>> add =
        (name, change) -> all.add(new Setting<>(name, change));
    solvers().forEach((name, solver) -> add.accept(name, o -> o.linearSolver(solver)));
    for (Method method :
        List.of(
            Method.adams(),
            Method.adams().withMaxOrder(3).withIteration(Method.Iteration.NEWTON),
            Method.bdf().withMaxOrder(2),
            Method.bdf().withStabilityLimitDetection(),
            Method.bdf().withIteration(Method.Iteration.FIXED_POINT))) {
      add.accept(method + " up to " + method.maxOrder(), o -> o.method(method));
    }
    for (Sensitivities.Corrector corrector : Sensitivities.Corrector.values()) {
      add.accept(corrector.name(), sensitivities(s -> s.withCorrector(corrector)));
    }
    add.accept("forward", sensitivities(s -> s.withDifferences(Differences.forward())));
    add.accept("separate", sensitivities(s -> s.withDifferences(Differences.central().separate())));
    add.accept(
        "switched", sensitivities(s -> s.withDifferences(Differences.fourthOrder().switched(2))));
    add.accept("scales", sensitivities(s -> s.withScales(3)));
    add.accept("initial values", sensitivities(Sensitivities::andAllInitialValues));
    add.accept("own tolerances", sensitivities(s -> s.withTolerances(1e-7, 1e-7)));
    add.accept("no relative tolerance", o -> o.tolerances(0, 1e-6));
    add.accept("quadratureTolerances", o -> o.quadratureTolerances(1e-8, 1e-8));
    add.accept("algebraicErrorControl", o -> o.algebraicErrorControl(false));
    add.accept("maxSteps", o -> o.maxSteps(30));
    add.accept("long initialStep", o -> o.initialStep(5));
    add.accept("short initialStep", o -> o.initialStep(1e-14));
    add.accept("minStep", o -> o.minStep(1e-4));
    add.accept("maxStep", o -> o.maxStep(0.01));
    add.accept("stopTime", o -> o.stopTime(1));
    add.accept("maxErrorTestFailures", o -> o.maxErrorTestFailures(1));
    add.accept("maxConvergenceFailures", o -> o.maxConvergenceFailures(1));
    add.accept("one iteration", o -> o.maxNonlinearIterations(1));
    add.accept("many iterations", o -> o.maxNonlinearIterations(20));
    add.accept("convergenceCoefficient", o -> o.convergenceCoefficient(1e-3));
    add.accept("continuousOutput", o -> o.continuousOutput(true));
    add.accept("stepListener", o -> o.stepListener(step -> true));
    add.accept("checkpoint every step", o -> o.checkpoints(Checkpoints.every(1)));
    add.accept(
        "cubic checkpoints",
        o ->
            o.checkpoints(
                Checkpoints.every(7).withInterpolation(Checkpoints.Interpolation.CUBIC_HERMITE)));
    return Arbitraries.of(all).list().ofMaxSize(5);
  }

  static Arbitrary<List<Setting<NonlinearOptions.Builder>>> ofRoot() {
    List<Setting<NonlinearOptions.Builder>> all = new ArrayList<>();
    BiConsumer<String, Consumer<NonlinearOptions.Builder>> add =
        (name, change) -> all.add(new Setting<>(name, change));
    solvers().forEach((name, solver) -> add.accept(name, o -> o.linearSolver(solver)));
    for (NonlinearStrategy strategy :
        List.of(
            NonlinearStrategy.fullSteps(),
            NonlinearStrategy.trustRegion(),
            NonlinearStrategy.fixedPoint().withDamping(0.5),
            NonlinearStrategy.fixedPoint().withAnderson(3),
            NonlinearStrategy.matrixFreePicard((u, p, v, out) -> Arrays.setAll(out, i -> 2 * v[i]))
                .withAnderson(2))) {
      add.accept(strategy.toString(), o -> o.strategy(strategy));
    }
    add.accept("residualTolerance", o -> o.residualTolerance(1e-9));
    add.accept("stepTolerance", o -> o.stepTolerance(0.1));
    add.accept("typicalState", o -> o.typicalState(100));
    add.accept("typicalResidual", o -> o.typicalResidual(0.01));
    add.accept("maxIterations", o -> o.maxIterations(2));
    add.accept("iterationsPerSetUp", o -> o.iterationsPerSetUp(5));
    add.accept("initialSetUp", o -> o.initialSetUp(false));
    add.accept("constant forcing", o -> o.forcingTerm(ForcingTerm.constant(0.5)));
    add.accept("adaptive forcing", o -> o.forcingTerm(ForcingTerm.residualReduction()));
    add.accept("linearToleranceFloor", o -> o.linearToleranceFloor(false));
    add.accept("short maxStep", o -> o.maxStep(0.2));
    add.accept("long maxStep", o -> o.maxStep(1));
    add.accept("functionPrecision", o -> o.functionPrecision(1e-10));
    return Arbitraries.of(all).list().ofMaxSize(4);
  }

  private static Consumer<IntegratorOptions.Builder> sensitivities(
      UnaryOperator<Sensitivities> change) {
    return builder -> builder.sensitivities(change.apply(builder.build().sensitivities()));
  }

  private static Map<String, LinearSolver> solvers() {
    Map<String, LinearSolver> solvers = new TreeMap<>();
    for (LinearSolver direct :
        List.of(
            LinearSolver.dense(),
            LinearSolver.band(),
            LinearSolver.sparse(),
            LinearSolver.diagonal())) {
      solvers.put(direct.toString(), direct);
    }
    for (KrylovSolver krylov :
        List.of(LinearSolver.gmres(), LinearSolver.biCgStab(), LinearSolver.tfqmr())) {
      solvers.put(krylov.toString(), krylov);
      solvers.put(krylov + " left", krylov.withLeftPreconditioner(Preconditioner.band(1, 1)));
      solvers.put(
          krylov + " right",
          krylov.withRightPreconditioner(Preconditioner.band(2, 2).withRetainedBand(0, 1)));
    }
    solvers.put(
        "restarted GMRES",
        LinearSolver.gmres()
            .withDimension(2)
            .withRestarts(5)
            .withGramSchmidt(KrylovSolver.GramSchmidt.CLASSICAL));
    solvers.put(
        "flexible GMRES",
        LinearSolver.flexibleGmres().withRightPreconditioner(Preconditioner.band(0, 0)));
    return solvers;
  }
}
