package org.sundials4j.mpi.agent;

import org.jspecify.annotations.Nullable;
import org.sundials4j.mpi.MpiSpace;

/**
 * Starts MPI before the program does. Open MPI waits forever for a rank that exited normally before
 * any had started it, and only a rank that has started it can tell the others that it is gone.
 */
public final class EarlyStart {
  private EarlyStart() {}

  public static void premain(@Nullable String arguments) {
    try {
      MpiSpace.world();
    } catch (IllegalStateException e) {
      // An agent's exception aborts the JVM. The program's own call will meet the same fault.
    }
  }
}
