package org.sundials4j.benchmarks;

import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** Prints the milliseconds from choosing the named backend to the first result in this JVM. */
public final class FirstSolve {
  private FirstSolve() {}

  public static void main(String[] args) {
    long start = System.nanoTime();
    Backend backend = Sundials.backend(args[0]);
    Workloads.robertson().run(backend);
    System.out.println(1e-6 * (double) (System.nanoTime() - start));
  }
}
