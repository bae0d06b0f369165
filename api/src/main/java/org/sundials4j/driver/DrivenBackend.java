package org.sundials4j.driver;

import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.Gradient;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.NonlinearSolution;
import org.sundials4j.Objective;
import org.sundials4j.OdeProblem;
import org.sundials4j.RootFunctional;
import org.sundials4j.RootGradient;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;
import org.sundials4j.adjoint.BackwardSweep;
import org.sundials4j.adjoint.RecordedPass;
import org.sundials4j.adjoint.Tape;
import org.sundials4j.model.Census;
import org.sundials4j.model.Counters;
import org.sundials4j.model.DaeModel;
import org.sundials4j.model.Model;
import org.sundials4j.model.OdeModel;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.ObjectiveDeriver;
import org.sundials4j.spi.Stepper;

/** The {@link Backend} of an {@link Engine}. */
public final class DrivenBackend implements Backend {
  private final String name;
  private final Engine engine;

  public DrivenBackend(String name, Engine engine) {
    this.name = name;
    this.engine = engine;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Trajectory solve(InitialValueProblem problem, IntegratorOptions options, double... times) {
    double[] outputs = Checks.outputTimes(problem, times);
    try (DrivenIntegrator integrator = integrator(problem, options)) {
      return integrator.solve(outputs);
    }
  }

  @Override
  public DrivenIntegrator integrator(InitialValueProblem problem, IntegratorOptions options) {
    Model model = model(Checks.present("problem", problem), Checks.present("options", options));
    return drive(model, SetUp.onAll(model.space(), () -> engine.stepper(model)));
  }

  private static DrivenIntegrator drive(Model model, Stepper stepper) {
    return SetUp.withinMemory(() -> new DrivenIntegrator(model, model.problem(), stepper));
  }

  @Override
  public Gradient gradient(
      InitialValueProblem problem, IntegratorOptions options, Objective objective) {
    double[] times =
        BackwardSweep.outputTimes(
            Checks.present("problem", problem).initialTime(),
            Checks.present("objective", objective));
    BackwardSweep.requireTransposes(problem);
    try (RecordedPass pass = forwardPass(problem, options, times)) {
      return BackwardSweep.gradient(pass, ObjectiveDeriver.completed(objective, problem));
    }
  }

  @Override
  public RecordedPass forwardPass(
      InitialValueProblem problem, IntegratorOptions options, double... times) {
    double[] outputs = Checks.outputTimes(problem, times);
    IntegratorOptions forward = BackwardSweep.forwardOptions(Checks.present("options", options));
    Model model = model(problem, forward);
    Tape tape =
        SetUp.onAll(
            model.space(),
            () -> new Tape(model, engine.checkpointingStepper(model, Tape.interval(model))));
    try {
      return new RecordedPass(
          this,
          engine::rootSystem,
          model,
          tape,
          problem.initialTime(),
          drive(model, tape).solve(outputs));
    } catch (Throwable failure) {
      tape.close();
      throw failure;
    }
  }

  @Override
  public NonlinearSolution solve(NonlinearProblem problem, NonlinearOptions options) {
    return RootSolve.of(engine, problem, options, new Counters(), false).root();
  }

  @Override
  public RootGradient gradient(
      NonlinearProblem problem, NonlinearOptions options, RootFunctional functional) {
    return RootSolve.of(engine, problem, options, new Counters(), true).gradient(functional);
  }

  @Override
  public NonlinearSolution steadyState(
      OdeProblem problem, NonlinearOptions options, IntegratorOptions integration) {
    return new SteadyState(this, engine, problem, options, integration).find();
  }

  private Model model(InitialValueProblem problem, IntegratorOptions options) {
    VectorSpace space = problem.vectorSpace();
    Census census = Census.of(problem, options);
    return SetUp.onAll(
        space,
        () ->
            problem instanceof DaeProblem dae
                ? new DaeModel(
                    dae,
                    options,
                    census,
                    matrix -> SetUp.onAll(space, () -> engine.rootSystem(matrix)))
                : new OdeModel((OdeProblem) problem, options, census));
  }

  @Override
  public String toString() {
    return name;
  }
}
