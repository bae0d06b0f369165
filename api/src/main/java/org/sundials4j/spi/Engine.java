package org.sundials4j.spi;

import org.sundials4j.model.LinearProblem;
import org.sundials4j.model.Model;
import org.sundials4j.model.RootSearch;
import org.sundials4j.model.RootSystem;

/** Makes the solvers of one backend. */
public interface Engine {
  /**
   * Returns a stepper for the model, to be started.
   *
   * @throws UnsupportedOperationException if this backend cannot do what the model asks
   */
  Stepper stepper(Model model);

  /** Returns a stepper that saves a checkpoint every {@code interval} steps, or throws likewise. */
  CheckpointingStepper checkpointingStepper(Model model, int interval);

  /**
   * Returns the iteration for a search.
   *
   * @throws UnsupportedOperationException if this backend cannot do what the search asks
   */
  RootFinder rootFinder(RootSearch search);

  /** Returns the linear solver for the derivatives at a root, or the start of a DAE. */
  RootSystem rootSystem(LinearProblem matrix);
}
