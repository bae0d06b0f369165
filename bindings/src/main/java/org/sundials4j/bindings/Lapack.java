package org.sundials4j.bindings;

import static org.sundials4j.bindings.raw.SundialsC.s4j_load_lapack;

import java.lang.System.Logger.Level;
import org.bytedeco.javacpp.Loader;

/** LAPACK from JavaCPP's OpenBLAS preset, loaded on first use if the application has it. */
final class Lapack {
  private static final boolean AVAILABLE = NativeLibrary.unpacking(Lapack::load);

  private Lapack() {}

  static boolean isAvailable() {
    return AVAILABLE;
  }

  private static boolean load() {
    System.Logger logger = System.getLogger("org.sundials4j");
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
    } catch (ClassNotFoundException absent) {
      logger.log(Level.DEBUG, "Not using LAPACK, because org.bytedeco:openblas is absent");
      return false;
    } catch (LinkageError | RuntimeException e) {
      why = e.toString();
    }
    if (why == null) {
      logger.log(Level.DEBUG, "Using LAPACK");
    } else {
      logger.log(Level.INFO, "Not using LAPACK, because " + why);
    }
    return why == null;
  }
}
