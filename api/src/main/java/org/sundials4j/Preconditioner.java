package org.sundials4j;

import java.io.Serializable;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A cheap approximation to the Newton matrix, which speeds up a {@link KrylovSolver}. */
public final class Preconditioner implements Serializable {
  private static final long serialVersionUID = 1;

  private final @Nullable Structure structure;
  private final SystemSolver.@Nullable Factory factory;

  private Preconditioner(@Nullable Structure structure, SystemSolver.@Nullable Factory factory) {
    this.structure = structure;
    this.factory = factory;
  }

  /**
   * Returns the ready-made preconditioner that factors a band approximation of the Jacobian, taken
   * by differences. The band may be narrower than the true one.
   */
  public static Preconditioner band(int lower, int upper) {
    return new Preconditioner(Structure.band(lower, upper), null);
  }

  /** Returns a preconditioner written by the user. */
  public static Preconditioner custom(SystemSolver.Factory factory) {
    return new Preconditioner(null, Require.present("factory", factory));
  }

  /** Returns the structure of a {@link #band} preconditioner. */
  public Optional<Structure> structure() {
    return Optional.ofNullable(structure);
  }

  /** Returns the factory of a {@link #custom} preconditioner. */
  public Optional<SystemSolver.Factory> factory() {
    return Optional.ofNullable(factory);
  }
}
