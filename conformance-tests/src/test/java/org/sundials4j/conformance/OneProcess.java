package org.sundials4j.conformance;

import org.sundials4j.VectorSpace;

/** The base of user-written spaces whose reductions have no other process to meet. */
interface OneProcess extends VectorSpace {
  @Override
  default int rank() {
    return 0;
  }

  @Override
  default double sum(double local) {
    return local;
  }

  @Override
  default double max(double local) {
    return local;
  }
}
