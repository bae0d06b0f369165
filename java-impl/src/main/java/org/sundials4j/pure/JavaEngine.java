package org.sundials4j.pure;

import org.sundials4j.model.LinearProblem;
import org.sundials4j.model.Model;
import org.sundials4j.model.RootSearch;
import org.sundials4j.model.RootSystem;
import org.sundials4j.pure.checkpoint.Checkpointer;
import org.sundials4j.pure.checkpoint.Restorable;
import org.sundials4j.pure.nonlinear.JavaRootSystem;
import org.sundials4j.pure.nonlinear.NewtonIteration;
import org.sundials4j.pure.nonlinear.PicardIteration;
import org.sundials4j.pure.stepper.MultistepStepper;
import org.sundials4j.spi.CheckpointingStepper;
import org.sundials4j.spi.Engine;
import org.sundials4j.spi.RootFinder;

/** Makes the solvers of the pure-Java backend. */
final class JavaEngine implements Engine {
  @Override
  public Restorable stepper(Model model) {
    return new MultistepStepper(model);
  }

  @Override
  public CheckpointingStepper checkpointingStepper(Model model, int interval) {
    return new Checkpointer(stepper(model), interval, model.options().checkpoints(), model.space());
  }

  @Override
  public RootFinder rootFinder(RootSearch search) {
    return search.options().strategy().isNewton()
        ? new NewtonIteration(search)
        : new PicardIteration(search);
  }

  @Override
  public RootSystem rootSystem(LinearProblem matrix) {
    return new JavaRootSystem(matrix);
  }
}
