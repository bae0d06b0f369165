package org.sundials4j;

/** One process holds everything, and several threads work on it. */
record ThreadedSpace(int threads) implements VectorSpace {
  @Override
  public int rank() {
    return 0;
  }

  @Override
  public double sum(double local) {
    return local;
  }

  @Override
  public double max(double local) {
    return local;
  }
}
