package org.sundials4j;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Locale;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.sundials4j.check.Require;

/** The entry point: chooses a {@link Backend}. */
public final class Sundials {
  private static final String PROPERTY = "sundials.backend";
  private static final Map<String, Backend> LOADED = new HashMap<>();

  static final System.Logger LOGGER = System.getLogger("org.sundials4j");

  private Sundials() {}

  /**
   * Returns the backend named by the system property {@code sundials.backend}, by default {@code
   * auto}. See {@link #backend(String)}.
   */
  public static Backend backend() {
    String name = System.getProperty(PROPERTY, "");
    return backend(name.isBlank() ? "auto" : name);
  }

  /**
   * Returns a backend by name, in any letter case.
   *
   * <ul>
   *   <li>{@code native}: the C library.
   *   <li>{@code java}: the pure-Java implementation.
   *   <li>{@code auto}: native if it loads, else Java, with the cause logged once. Problems that
   *       the C library cannot solve go to Java.
   *   <li>{@code cross-check}: runs both, and throws when they disagree.
   * </ul>
   *
   * @throws IllegalArgumentException if the name is none of these
   * @throws IllegalStateException with the cause, if the backend cannot run here
   */
  public static synchronized Backend backend(String name) {
    String key = Require.present("name", name).strip().toLowerCase(Locale.ROOT);
    Backend backend = LOADED.get(key);
    if (backend == null) {
      backend =
          switch (key) {
            case "native", "java" -> provider(key).load();
            case "auto" -> automatic();
            case "cross-check" -> new CrossCheckBackend(backend("native"), backend("java"));
            default ->
                throw new IllegalArgumentException(
                    "unknown "
                        + PROPERTY
                        + " \""
                        + name
                        + "\"; the known ones are auto, native, java and cross-check");
          };
      LOADED.put(key, backend);
    }
    return backend;
  }

  private static Backend automatic() {
    try {
      return new AutoBackend(backend("native"), provider("native"));
    } catch (IllegalStateException cause) {
      Backend fallback = backend("java");
      LOGGER.log(System.Logger.Level.INFO, "Using the Java backend, because " + cause.getMessage());
      LOGGER.log(System.Logger.Level.DEBUG, "Why the native backend is unavailable", cause);
      return fallback;
    }
  }

  private static Backend.Provider provider(String name) {
    Throwable broken = null;
    Iterator<Backend.Provider> providers =
        ServiceLoader.load(Backend.Provider.class, Sundials.class.getClassLoader()).iterator();
    // A provider that cannot be linked must not hide the others; the bound ends a loader that
    // repeats it.
    for (int attempts = 0; attempts < 100; attempts++) {
      try {
        if (!providers.hasNext()) {
          break;
        }
        Backend.Provider provider = providers.next();
        if (provider.name().equals(name)) {
          return provider;
        }
      } catch (ServiceConfigurationError | LinkageError e) {
        broken = e;
      }
    }
    String artifact = name.equals("native") ? "sundials4j-bindings" : "sundials4j-java-impl";
    throw new IllegalStateException(
        "the "
            + name
            + " backend is unavailable: "
            + (broken == null ? artifact + " is not on the class path or module path" : broken),
        broken);
  }
}
