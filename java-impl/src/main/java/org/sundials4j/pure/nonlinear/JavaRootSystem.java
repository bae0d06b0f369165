package org.sundials4j.pure.nonlinear;

import org.sundials4j.model.RootMatrix;
import org.sundials4j.spi.RootSystem;

/** Solves with the Jacobian at a root. */
public final class JavaRootSystem implements RootSystem {
  private final RootMatrix matrix;
  private final ScaledSystem solver;

  public JavaRootSystem(RootMatrix matrix) {
    this.matrix = matrix;
    solver = new ScaledSystem(matrix.plan(), matrix.model(), matrix.rowWeights());
  }

  @Override
  public boolean setUp() {
    return solver.system.setUp(matrix.point(), matrix.needsRefresh());
  }

  @Override
  public boolean solve(double[] b, double tolerance) {
    return solver.solve(matrix.point(), b, tolerance);
  }

  @Override
  public void close() {}
}
