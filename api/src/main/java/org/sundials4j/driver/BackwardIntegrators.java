package org.sundials4j.driver;

import java.util.function.BiFunction;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.Integrator;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.Trajectory;
import org.sundials4j.adjoint.InnerIntegrators;
import org.sundials4j.check.Require;
import org.sundials4j.model.Model;
import org.sundials4j.spi.Engine;

/** The integrators of backward passes, on an engine's steppers. */
record BackwardIntegrators(
    BiFunction<InitialValueProblem, IntegratorOptions, Model> models, Engine engine)
    implements InnerIntegrators {
  @Override
  public Integrator integrator(
      InitialValueProblem problem, IntegratorOptions options, Control control) {
    DrivenIntegrator integrator = unstarted(problem, options, control, 0);
    try {
      integrator.serveOuterSolve();
      integrator.begin(problem);
      return integrator;
    } catch (Throwable failure) {
      integrator.close();
      throw failure;
    }
  }

  @Override
  public Trajectory solve(
      InitialValueProblem problem, IntegratorOptions options, Control control, double[] times) {
    double[] outputs = OutputTimes.checked(problem, times);
    try (DrivenIntegrator integrator = unstarted(problem, options, control, outputs.length)) {
      return integrator.solve(problem, outputs);
    }
  }

  private DrivenIntegrator unstarted(
      InitialValueProblem problem, IntegratorOptions options, Control control, int outputs) {
    Model model = models.apply(problem, Require.present("options", options));
    return SetUp.onAll(
        model.space(),
        () -> {
          OutputTimes.requireRoom(model.blocks(), outputs);
          return new DrivenIntegrator(model, control.apply(model, engine.stepper(model)));
        });
  }
}
