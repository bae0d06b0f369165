package org.sundials4j.autodiff.service;

import org.sundials4j.DaeFunction;
import org.sundials4j.InitialStateFunction;
import org.sundials4j.NonlinearFunction;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.RootFunctional;
import org.sundials4j.autodiff.trace.Forms;
import org.sundials4j.spi.Derivation;
import org.sundials4j.spi.Deriver;

/** The {@link Deriver} that reads bytecode. */
public final class BytecodeDeriver implements Deriver {
  /** So many choices between branches cost little beside the rest of a step. */
  private static final int PER_STEP = 128;

  /** The backward pass restarts at each observation, which takes many steps. */
  private static final int PER_RESTART = 4096;

  @Override
  public Derivation derive(OdeFunction function, int outputs) {
    return new CachedDerivation(Forms.of(function), outputs, PER_STEP);
  }

  @Override
  public Derivation derive(DaeFunction function, int outputs) {
    return new CachedDerivation(Forms.of(function), outputs, PER_STEP);
  }

  @Override
  public Derivation derive(NonlinearFunction function, int outputs) {
    return new CachedDerivation(Forms.of(function), outputs, PER_STEP);
  }

  @Override
  public Derivation derive(InitialStateFunction function, int outputs) {
    return new CachedDerivation(Forms.of(function), outputs, PER_RESTART);
  }

  @Override
  public Derivation derive(Objective.Value function) {
    return new CachedDerivation(Forms.of(function), 1, PER_STEP);
  }

  @Override
  public Derivation derive(Objective.Observation function) {
    return new CachedDerivation(Forms.of(function), 1, PER_RESTART);
  }

  @Override
  public Derivation derive(RootFunctional.Value function) {
    return new CachedDerivation(Forms.of(function), 1, PER_RESTART);
  }
}
