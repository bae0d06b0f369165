package org.sundials4j.driver;

import java.util.Optional;
import java.util.function.Function;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.ForwardPass;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.ReusableSolver;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;
import org.sundials4j.adjoint.BackwardSweep;
import org.sundials4j.adjoint.RecordedPass;
import org.sundials4j.adjoint.Tape;
import org.sundials4j.check.Require;
import org.sundials4j.model.Census;
import org.sundials4j.model.Counters;
import org.sundials4j.model.DaeModel;
import org.sundials4j.model.LinearProblem;
import org.sundials4j.model.Model;
import org.sundials4j.model.OdeModel;
import org.sundials4j.model.RootSystem;
import org.sundials4j.model.Solver;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.ObjectiveDeriver;

/** The {@link Backend} of an {@link Engine}. */
public final class DrivenBackend implements Backend {
  private final String name;
  private final Engine engine;
  private final Engines engines;

  public DrivenBackend(String name, Engine engine) {
    this(name, new Engines(engine, Optional.empty()));
  }

  private DrivenBackend(String name, Engines engines) {
    this.name = name;
    this.engines = engines;
    engine = engines.chosen();
  }

  /** Returns a backend that goes on with the trust region of another where a search stalls. */
  public static Backend withFallback(Backend own, Backend other) {
    return own instanceof DrivenBackend first && other instanceof DrivenBackend second
        ? new DrivenBackend(first.name, new Engines(first.engine, Optional.of(second.engine)))
        : own;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Trajectory solve(InitialValueProblem problem, IntegratorOptions options, double... times) {
    try (ReusableSolver<Trajectory> solver = reusable(problem, options, times)) {
      return solver.solve(problem);
    }
  }

  @Override
  public ReusableSolver<Trajectory> reusable(
      InitialValueProblem problem, IntegratorOptions options, double... times) {
    double[] outputs = OutputTimes.checked(problem, times);
    DrivenIntegrator integrator = unstarted(problem, options, outputs.length);
    return new ReusedIntegrator<>(
        integrator,
        variant ->
            integrator.solve(
                variant,
                variant.equals(problem) ? outputs : OutputTimes.checked(variant, outputs)));
  }

  @Override
  public DrivenIntegrator integrator(InitialValueProblem problem, IntegratorOptions options) {
    DrivenIntegrator integrator = unstarted(problem, options, 0);
    try {
      integrator.begin(problem);
      return integrator;
    } catch (Throwable failure) {
      integrator.close();
      throw failure;
    }
  }

  @Override
  public Gradient gradient(
      InitialValueProblem problem, IntegratorOptions options, Objective objective) {
    try (ReusableSolver<Gradient> solver = reusable(problem, options, objective)) {
      return solver.solve(problem);
    }
  }

  /** Only the forward solver is kept: the tolerances of a backward one follow from each run. */
  @Override
  public ReusableSolver<Gradient> reusable(
      InitialValueProblem problem, IntegratorOptions options, Objective objective) {
    double initialTime = Require.present("problem", problem).initialTime();
    int outputs =
        BackwardSweep.outputTimes(initialTime, Require.present("objective", objective)).length;
    BackwardSweep.requireTransposes(problem);
    Objective completed = ObjectiveDeriver.completed(objective, problem);
    Recorder recorder = recorder(problem, options, outputs);
    return new ReusedIntegrator<>(
        recorder.integrator(),
        variant -> {
          double[] times = BackwardSweep.outputTimes(variant.initialTime(), objective);
          return BackwardSweep.gradient(
              record(recorder, variant, OutputTimes.checked(variant, times)), completed);
        });
  }

  @Override
  public ForwardPass forwardPass(
      InitialValueProblem problem, IntegratorOptions options, double... times) {
    double[] outputs = OutputTimes.checked(problem, times);
    Recorder recorder = recorder(problem, options, outputs.length);
    try {
      return record(recorder, problem, outputs);
    } catch (Throwable failure) {
      recorder.integrator().close();
      throw failure;
    }
  }

  @Override
  public NonlinearSolution solve(NonlinearProblem problem, NonlinearOptions options) {
    return RootSolve.of(engines, problem, options, new Counters(), false).root();
  }

  @Override
  public RootGradient gradient(
      NonlinearProblem problem, NonlinearOptions options, RootFunctional functional) {
    return RootSolve.of(engines, problem, options, new Counters(), true).gradient(functional);
  }

  @Override
  public NonlinearSolution steadyState(
      OdeProblem problem, NonlinearOptions options, IntegratorOptions integration) {
    return new SteadyState(this, engines, problem, options, integration).find();
  }

  @Override
  public NonlinearSolution settle(
      OdeProblem problem, NonlinearOptions options, IntegratorOptions integration) {
    return new SteadyState(this, engines, problem, options, integration).settle();
  }

  private DrivenIntegrator unstarted(
      InitialValueProblem problem, IntegratorOptions options, int outputs) {
    Model model = model(Require.present("problem", problem), Require.present("options", options));
    return SetUp.onAll(
        model.space(),
        () -> {
          OutputTimes.requireRoom(model.blocks(), outputs);
          return new DrivenIntegrator(model, engine.stepper(model));
        });
  }

  /** An integrator whose steps go onto a tape. */
  private record Recorder(Model model, Tape tape, DrivenIntegrator integrator) implements Solver {
    @Override
    public void close() {
      integrator.close();
    }
  }

  private Recorder recorder(InitialValueProblem problem, IntegratorOptions options, int outputs) {
    Model model = model(problem, BackwardSweep.forwardOptions(Require.present("options", options)));
    return SetUp.onAll(
        model.space(),
        () -> {
          OutputTimes.requireRoom(model.blocks(), outputs);
          Tape tape = new Tape(model, engine.checkpointingStepper(model, Tape.interval(model)));
          return new Recorder(model, tape, new DrivenIntegrator(model, tape));
        });
  }

  private RecordedPass record(Recorder recorder, InitialValueProblem variant, double[] outputs) {
    recorder.tape().clear();
    Trajectory run = recorder.integrator().solve(variant, outputs);
    return new RecordedPass(
        this, engine::rootSystem, recorder.model(), recorder.tape(), variant, run);
  }

  private Model model(InitialValueProblem problem, IntegratorOptions options) {
    VectorSpace space = problem.vectorSpace();
    Census census = Census.of(problem, options);
    Function<LinearProblem, RootSystem> systems =
        matrix -> SetUp.onAll(space, () -> engine.rootSystem(matrix));
    return SetUp.onAll(
        space,
        () ->
            problem instanceof DaeProblem dae
                ? new DaeModel(dae, options, census, systems)
                : new OdeModel((OdeProblem) problem, options, census));
  }

  @Override
  public String toString() {
    return name;
  }
}
