package org.sundials4j.pure.kernel;

import java.util.Optional;

/** Loads the Vector API kernels by name, once, so that nothing else depends on that module. */
final class SimdLoader {
  static final Kernels BEST = load();

  private SimdLoader() {}

  private static Kernels load() {
    String why = "the JVM was started without --add-modules jdk.incubator.vector";
    Optional<Module> vectorApi = ModuleLayer.boot().findModule("jdk.incubator.vector");
    if (vectorApi.isPresent()) {
      try {
        SimdLoader.class.getModule().addReads(vectorApi.get());
        return Class.forName(SimdLoader.class.getPackageName() + ".SimdKernels")
            .asSubclass(Kernels.class)
            .getDeclaredConstructor()
            .newInstance();
      } catch (ReflectiveOperationException | LinkageError e) {
        why = String.valueOf(e.getCause() == null ? e : e.getCause());
      }
    }
    System.getLogger("org.sundials4j")
        .log(System.Logger.Level.DEBUG, "Using plain loops, because " + why);
    return Kernels.forLength(0);
  }
}
