package org.sundials4j;

/** One process holds everything, so a reduction is the identity. */
enum SerialSpace implements VectorSpace {
  INSTANCE;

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
