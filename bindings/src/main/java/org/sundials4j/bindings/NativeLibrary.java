package org.sundials4j.bindings;

import org.jspecify.annotations.Nullable;

/** Loads the JNI library, once, and remembers why if it cannot. */
final class NativeLibrary {
  @SuppressWarnings("StaticAssignmentOfThrowable") // Only ever the cause of a new exception.
  private static final @Nullable Throwable FAILURE = load();

  private NativeLibrary() {}

  static void require() {
    if (FAILURE != null) {
      Throwable root = FAILURE;
      while (root.getCause() != null) {
        root = root.getCause();
      }
      throw new IllegalStateException(
          "the native backend is unavailable: "
              + root
              + ". It needs the sundials4j-bindings jar with this platform's classifier, a writable JavaCPP cache folder, and native access.",
          FAILURE);
    }
  }

  private static @Nullable Throwable load() {
    try {
      Class.forName("org.sundials4j.bindings.raw.SundialsC");
      return null;
    } catch (ClassNotFoundException | LinkageError | RuntimeException e) {
      // Denied native access is an IllegalCallerException, and a missing JavaCPP a linkage error.
      return e;
    }
  }
}
