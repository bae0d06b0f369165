package org.sundials4j;

import java.util.Iterator;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;

/** Finds the provider of each backend. */
enum Providers {
  NATIVE("native", "sundials4j-bindings", "org.sundials4j.bindings.NativeBackendProvider"),
  JAVA("java", "sundials4j-java-impl", "org.sundials4j.pure.JavaBackendProvider");

  private final String backend;
  private final String artifact;
  private final String className;

  Providers(String backend, String artifact, String className) {
    this.backend = backend;
    this.artifact = artifact;
    this.className = className;
  }

  Backend.Provider find() {
    Throwable broken = null;
    Iterator<Backend.Provider> providers =
        ServiceLoader.load(Backend.Provider.class, Providers.class.getClassLoader()).iterator();
    // A provider that cannot be linked must not hide the others; the bound ends a loader that
    // repeats it.
    for (int attempts = 0; attempts < 100; attempts++) {
      try {
        if (!providers.hasNext()) {
          break;
        }
        Backend.Provider provider = providers.next();
        if (provider.name().equals(backend)) {
          return provider;
        }
      } catch (ServiceConfigurationError | LinkageError e) {
        broken = e;
      }
    }
    try {
      // A shaded jar keeps only one backend's service file, unless told to merge them.
      return Class.forName(className)
          .asSubclass(Backend.Provider.class)
          .getConstructor()
          .newInstance();
    } catch (ClassNotFoundException absent) {
      throw new IllegalStateException(
          unavailable(artifact + " is not on the class path or module path"), broken);
    } catch (ReflectiveOperationException | LinkageError | ClassCastException e) {
      Throwable cause = broken == null ? e : broken;
      throw new IllegalStateException(unavailable(cause), cause);
    }
  }

  private String unavailable(Object why) {
    return "the " + backend + " backend is unavailable: " + why;
  }
}
