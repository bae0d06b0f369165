package org.sundials4j.benchmarks;

import org.sundials4j.VectorSpace;

/** Counts the global reductions that a solver makes in another space. */
final class CountingSpace implements VectorSpace {
  private static final long serialVersionUID = 1;

  private final VectorSpace space;
  private long reductions;

  CountingSpace(VectorSpace space) {
    this.space = space;
  }

  long reductions() {
    return reductions;
  }

  @Override
  public int rank() {
    return space.rank();
  }

  @Override
  public double sum(double local) {
    reductions++;
    return space.sum(local);
  }

  @Override
  public double max(double local) {
    reductions++;
    return space.max(local);
  }

  @Override
  public void sumEach(double[] values, int count) {
    reductions++;
    space.sumEach(values, count);
  }

  @Override
  public int endCallback(int status, boolean completed) {
    reductions++;
    return space.endCallback(status, completed);
  }
}
