package org.sundials4j.bindings;

import static org.sundials4j.bindings.raw.SundialsC.s4j_load_lapack;

import org.bytedeco.javacpp.Loader;

/** LAPACK from JavaCPP's OpenBLAS preset, loaded on first use if the application has it. */
final class Lapack {
  private static final boolean AVAILABLE = load();

  private Lapack() {}

  static boolean isAvailable() {
    return AVAILABLE;
  }

  private static boolean load() {
    String why;
    try {
      // The smallest of the preset's JNI libraries; all link the same OpenBLAS, LAPACK included.
      Class<?> preset =
          Class.forName(
              "org.bytedeco.openblas.global.openblas_nolapack",
              false,
              Lapack.class.getClassLoader());
      String path = Loader.load(preset);
      why = path == null ? "the preset did not say where its library is" : s4j_load_lapack(path);
    } catch (ClassNotFoundException | LinkageError | RuntimeException e) {
      why = e.toString();
    }
    if (why != null) {
      System.getLogger("org.sundials4j")
          .log(System.Logger.Level.DEBUG, "Not using LAPACK, because " + why);
    }
    return why == null;
  }
}
