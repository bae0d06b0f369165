package org.sundials4j.model;

/** Anything that a backend makes. It may hold native memory. */
public interface Solver extends AutoCloseable {
  @Override
  void close();
}
