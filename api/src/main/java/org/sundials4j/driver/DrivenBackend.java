package org.sundials4j.driver;

import java.util.function.Supplier;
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
import org.sundials4j.model.Counters;
import org.sundials4j.model.DaeModel;
import org.sundials4j.model.Model;
import org.sundials4j.model.OdeModel;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.ObjectiveDeriver;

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
    double[] outputs = Checks.outputTimes(Checks.present("problem", problem).initialTime(), times);
    try (DrivenIntegrator integrator = integrator(problem, options)) {
      return integrator.solve(outputs);
    }
  }

  @Override
  public DrivenIntegrator integrator(InitialValueProblem problem, IntegratorOptions options) {
    Checks.present("problem", problem);
    Checks.present("options", options);
    return withinMemory(
        () -> {
          Model model = model(problem, options);
          return new DrivenIntegrator(model, problem, () -> engine.stepper(model));
        });
  }

  @Override
  public Gradient gradient(
      InitialValueProblem problem, IntegratorOptions options, Objective objective) {
    double[] times =
        BackwardSweep.outputTimes(
            Checks.present("problem", problem).initialTime(),
            Checks.present("objective", objective));
    if (!problem.vectorSpace().equals(VectorSpace.serial())) {
      throw new IllegalArgumentException("a gradient needs the serial vectorSpace");
    }
    try (RecordedPass pass = forwardPass(problem, options, times)) {
      return BackwardSweep.gradient(pass, ObjectiveDeriver.completed(objective, problem));
    }
  }

  @Override
  public RecordedPass forwardPass(
      InitialValueProblem problem, IntegratorOptions options, double... times) {
    double[] outputs = Checks.outputTimes(Checks.present("problem", problem).initialTime(), times);
    IntegratorOptions forward = BackwardSweep.forwardOptions(Checks.present("options", options));
    Model model = withinMemory(() -> model(problem, forward));
    Tape tape =
        withinMemory(
            () -> new Tape(model, engine.checkpointingStepper(model, Tape.interval(model))));
    try {
      return new RecordedPass(
          this,
          model,
          tape,
          problem.initialTime(),
          new DrivenIntegrator(model, problem, () -> tape).solve(outputs));
    } catch (Throwable failure) {
      tape.close();
      throw failure;
    }
  }

  @Override
  public NonlinearSolution solve(NonlinearProblem problem, NonlinearOptions options) {
    return withinMemory(() -> new RootSolve(engine, problem, options, new Counters(), false))
        .root();
  }

  @Override
  public RootGradient gradient(
      NonlinearProblem problem, NonlinearOptions options, RootFunctional functional) {
    return withinMemory(() -> new RootSolve(engine, problem, options, new Counters(), true))
        .gradient(functional);
  }

  @Override
  public NonlinearSolution steadyState(
      OdeProblem problem, NonlinearOptions options, IntegratorOptions integration) {
    return new SteadyState(this, engine, problem, options, integration).find();
  }

  private Model model(InitialValueProblem problem, IntegratorOptions options) {
    return problem instanceof DaeProblem dae
        ? new DaeModel(dae, options, matrix -> withinMemory(() -> engine.rootSystem(matrix)))
        : new OdeModel((OdeProblem) problem, options);
  }

  static <T> T withinMemory(Supplier<T> allocation) {
    try {
      return allocation.get();
    } catch (OutOfMemoryError e) {
      throw new IllegalArgumentException(
          "the problem does not fit in the memory left; raise the heap's limit, ask for fewer sensitivities, or choose a structure or linearSolver that needs less",
          e);
    }
  }

  @Override
  public String toString() {
    return name;
  }
}
