package org.sundials4j.bindings;

import static java.util.Objects.requireNonNull;
import static org.sundials4j.bindings.raw.SundialsC.s4j_load_klu;
import static org.sundials4j.bindings.raw.SundialsC.s4j_load_klu_dependency;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.bytedeco.javacpp.Loader;
import org.jspecify.annotations.Nullable;
import org.sundials4j.bindings.raw.SundialsC;

/**
 * KLU, loaded on first use. It is under the LGPL, so it is kept apart as shared libraries, and the
 * system property {@code sundials.klu} names another build to use.
 */
final class Klu {
  private static boolean loaded;

  private Klu() {}

  static synchronized void require() {
    if (!loaded) {
      String replacement = System.getProperty("sundials.klu");
      check(s4j_load_klu(replacement == null ? NativeLibrary.unpacking(Klu::unpack) : replacement));
      loaded = true;
    }
  }

  /** Loads the bundled libraries that KLU needs, and returns the path of KLU itself. */
  private static String unpack() {
    try {
      String path = null;
      for (String name : Files.readAllLines(bundled("klu-libraries"))) {
        if (path != null) {
          check(s4j_load_klu_dependency(path));
        }
        path = bundled(name).toString();
      }
      return requireNonNull(path);
    } catch (IOException e) {
      throw new IllegalStateException("KLU could not be unpacked: " + e, e);
    }
  }

  private static Path bundled(String name) throws IOException {
    File file = Loader.cacheResource(SundialsC.class, Loader.getPlatform() + "/" + name);
    if (file == null) {
      throw new IOException(name + " is not in the native jar");
    }
    return file.toPath();
  }

  private static void check(@Nullable String error) {
    if (error != null) {
      throw new IllegalStateException("KLU could not be loaded: " + error);
    }
  }
}
