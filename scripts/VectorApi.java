import java.lang.instrument.Instrumentation;
import java.util.Map;
import java.util.Set;

/**
 * The agent by which ./run adds the Vector API to a JVM that has started. With {@code
 * --add-modules} the JVM and the source launcher each print a warning that no option turns off.
 */
public final class VectorApi {
  private VectorApi() {}

  public static void premain(String arguments, Instrumentation jvm) {
    Map<String, Set<Module>> exports =
        Map.of("jdk.internal.module", Set.of(VectorApi.class.getModule()));
    try {
      jvm.redefineModule(Object.class.getModule(), Set.of(), exports, Map.of(), Set.of(), Map.of());
      Class.forName("jdk.internal.module.Modules")
          .getMethod("loadModule", String.class)
          .invoke(null, "jdk.incubator.vector");
    } catch (ReflectiveOperationException | RuntimeException e) {
      System.err.println("Going on without SIMD, since this JDK's Vector API did not load: " + e);
    }
  }
}
