package org.sundials4j.spi;

/** Anything that an {@link Engine} makes. It may hold native memory. */
public interface Solver extends AutoCloseable {
  @Override
  void close();
}
