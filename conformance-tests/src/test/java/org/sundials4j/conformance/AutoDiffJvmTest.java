package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.lang.reflect.Proxy;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.autodiff.AutoDiff;

/**
 * The JVM's rules of linking, typing and boxing, against difference quotients of what the JVM runs.
 * Functions are written so that a mistake changes no value near the point of deriving.
 */
class AutoDiffJvmTest {
  interface Law {
    double rate(double x);

    default double gain() {
      return 1;
    }
  }

  interface Doubled extends Law {
    @Override
    default double gain() {
      return 2;
    }
  }

  interface Squared extends Law {
    double root(double x);

    @Override
    default double rate(double x) {
      return root(x) * root(x);
    }
  }

  interface Tripled {
    double FACTOR = Math.sqrt(9);
  }

  static class Hidden {
    @SuppressWarnings("unused") // It is there to be hidden.
    private static final double FACTOR = Math.sqrt(4);
  }

  static final class Heir extends Hidden implements Tripled {}

  /** Runs a function only at times after those at which deriving compares values. */
  private static Arguments late(String name, OdeFunction function) {
    OdeFunction delayed =
        (t, y, p, f) -> {
          if (t > 0.5) {
            function.evaluate(t, y, p, f);
          }
        };
    return Arguments.of(name, delayed);
  }

  @SuppressWarnings({"ReferenceEquality", "BoxedPrimitiveEquality"}) // They are the subject.
  private static double ifSame(Object a, Object b) {
    return a == b ? 2 : 3;
  }

  static Stream<Arguments> ways() {
    Law doubled = (Doubled) x -> x * x;
    Law squared = (Squared) Math::sin;
    Boolean yes = true;
    Integer seven = 7;
    return Stream.of(
        late(
            "captured lambdas of subinterfaces",
            (t, y, p, f) -> f[0] = doubled.gain() * doubled.rate(y[0]) + squared.rate(y[1])),
        late(
            "new lambdas of subinterfaces",
            (t, y, p, f) -> {
              Law law = y[2] > 1 ? (Doubled & Tripled) x -> x * y[1] : (Squared) Math::cos;
              f[0] = law.gain() * law.rate(y[0]) * (law instanceof Tripled ? 3 : 1);
            }),
        late("a field of an interface", (t, y, p, f) -> f[0] = Heir.FACTOR * y[0]),
        late(
            "identity of boxed values",
            (t, y, p, f) -> {
              f[0] = y[0] * ifSame(yes, y[1] > 1) * ifSame(false, y[2] > 1);
              f[1] = y[1] * ifSame(seven, y.length + 4) * ifSame((int) t, 1) * ifSame(7L, seven);
              f[2] = y[2] * ifSame(1000, 1001) * ifSame('a', 'a') * ifSame(y[0], null);
            }),
        late(
            "narrowing",
            (t, y, p, f) -> {
              Double varying = 1e5 * y[0];
              Number known = 70_000.5;
              f[0] = y[1] * Double.valueOf(1e5 * t).shortValue();
              f[1] = y[1] * (known.shortValue() + known.byteValue());
              f[2] = varying * Long.valueOf((long) (1e12 * t)).byteValue();
            }),
        late(
            "types of boxed values",
            (t, y, p, f) -> {
              Object value = y[0] > 1 ? (Object) y[1] : (Object) 4;
              f[0] = value instanceof Double x ? x * x : y[2] * (Integer) value;
            }),
        late(
            "a table that is written between readings",
            (t, y, p, f) -> {
              double[] table = {1, 2, 3};
              f[0] = table[(int) t] * y[0];
              table[1] = 7;
              f[1] = table[(int) t] * y[1];
            }),
        late(
            "a cast that an earlier test makes safe",
            (t, y, p, f) -> {
              Object value = y[0] > 1 ? "text" : y[1] > 1 ? (Object) y[2] : doubled;
              f[0] = value instanceof Law law ? law.rate(y[0]) : 0;
              f[1] = value instanceof Double x ? x * x : y[1];
            }),
        late(
            "an array that the JDK makes",
            (t, y, p, f) -> {
              char[] digits = "12".toCharArray();
              digits[0]++;
              f[0] = y[0] * digits[0];
            }));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("ways")
  void derivativesHoldFarFromWhereTheyWereMade(String name, OdeFunction function) {
    DerivativeChecks.assertDerived(function);
  }

  private static double cast(Object value) {
    try {
      return ((double[]) value).length;
    } catch (ClassCastException e) {
      return 5;
    }
  }

  private static double store(Object[] array) {
    try {
      array[0] = "text";
      return 1;
    } catch (ArrayStoreException e) {
      return 5;
    }
  }

  private static double count(long turns, double x) {
    double sum = 0;
    for (long k = 0; k < turns; k++) {
      sum += x;
    }
    return sum;
  }

  private static void spin(boolean[] ready) {
    boolean done = false;
    while (!done) {
      done = ready[0];
    }
  }

  private static void runAway() {
    double x = 1;
    while (x > 0) {
      x++;
    }
  }

  static Stream<Arguments> refusals() {
    return Stream.of(
        late("catch", (t, y, p, f) -> f[0] = y[0] * cast(new int[2])),
        late("catch", (t, y, p, f) -> f[0] = y[0] * cast(y[0] > 1 ? y : "text")),
        late("catch", (t, y, p, f) -> f[0] = y[0] * store(new Integer[1])),
        late("boxed numbers with ==", (t, y, p, f) -> f[0] = y[0] * ifSame(1000, 1000)),
        late("boxed numbers with ==", (t, y, p, f) -> f[0] = y[0] * ifSame(y[0], y[0])),
        late("too long", (t, y, p, f) -> f[0] = count(1L << 40, y[0])),
        late("too long", (t, y, p, f) -> f[0] = y[0] * count(1_000_000_000, 1)),
        late("too long", (t, y, p, f) -> runAway()),
        late("does not end", (t, y, p, f) -> spin(new boolean[1])),
        late("too large", (t, y, p, f) -> f[0] = new double[1 << 20][1 << 20].length));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("refusals")
  void refusalNamesTheMethodAndLine(String reason, OdeFunction function) {
    assertRefused(function, reason, "(AutoDiffJvmTest.java:");
  }

  private static void assertRefused(OdeFunction function, String... words) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> AutoDiff.derive(OdeProblem.builder(function).initialState(1).build()))
        .withMessageStartingWith("cannot differentiate")
        .withMessageContainingAll(words);
  }

  @Test
  void lambdaThatWritesIsNotRunToTellItFromAnother() {
    double[] last = {0};
    DoubleUnaryOperator remembering = x -> last[0] = x;
    DoubleUnaryOperator other = x -> last.length + x;
    assertRefused(
        (t, y, p, f) -> f[0] = remembering.applyAsDouble(other.applyAsDouble(y[0])),
        "Serializable");
    assertThat(last).containsExactly(0);
  }

  @Test
  void proxyIsRefusedByName() {
    Object proxy =
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {OdeFunction.class}, (self, m, a) -> null);
    assertRefused((OdeFunction) proxy, proxy.getClass().getName(), "cannot be read");
  }

  /** Clojure makes a lambda that has no serial form, in a class that has no file. */
  @Test
  void lambdaWithoutSerialFormOrClassFileIsRefusedByName(@TempDir Path folder) throws Exception {
    String source =
        """
        import java.lang.invoke.*;
        import org.sundials4j.OdeFunction;
        class Script {
          static void body(double t, double[] y, double[] p, double[] f) {}
          static OdeFunction make() throws Throwable {
            var lookup = MethodHandles.lookup();
            var array = double[].class;
            var type = MethodType.methodType(void.class, double.class, array, array, array);
            return (OdeFunction) LambdaMetafactory.metafactory(lookup, "evaluate",
                MethodType.methodType(OdeFunction.class), type,
                lookup.findStatic(Script.class, "body", type), type).getTarget().invoke();
          }
        }
        """;
    try (URLClassLoader loader = Sources.compile(folder, source)) {
      var make = loader.loadClass("Script").getDeclaredMethod("make");
      make.setAccessible(true);
      Files.delete(folder.resolve("Script.class"));
      assertRefused((OdeFunction) make.invoke(null), "a lambda in Script", "cannot be read");
    }
  }

  @Test
  void classThatIsMissingOnABranchIsRefused(@TempDir Path folder) throws Exception {
    String source =
        """
        class Plot { static void show() {} }
        class Model implements org.sundials4j.OdeFunction {
          public void evaluate(double t, double[] y, double[] p, double[] f) {
            if (t > 100) Plot.show();
          }
        }
        """;
    try (URLClassLoader loader = Sources.compile(folder, source)) {
      Files.delete(folder.resolve("Plot.class"));
      assertRefused(Sources.instance(loader, "Model"), "Model.evaluate(Functions.java:4)", "Plot");
    }
  }

  /** A method of another package overrides one without modifier only by way of a third. */
  @Test
  void overridingAcrossPackages(@TempDir Path folder) throws Exception {
    String upper =
        """
        package upper;
        public class Functions implements org.sundials4j.OdeFunction {
          double opened() { return 1; }
          double closed() { return 1; }
          public void evaluate(double t, double[] y, double[] p, double[] f) {
            f[0] = t > 0.5 ? opened() * closed() * y[0] : 0;
          }
          public static class Between extends Functions { public double opened() { return 2; } }
        }
        """;
    String lower =
        """
        class Lower extends upper.Functions.Between {
          public double opened() { return 3; }
          public double closed() { return 5; }
        }
        """;
    Sources.compile(folder, upper, "-d", folder.toString()).close();
    try (URLClassLoader loader = Sources.compile(folder, lower)) {
      DerivativeChecks.assertDerived(Sources.instance(loader, "Lower"));
    }
  }

  /**
   * JDK 17 has these switches as a preview, and runs them once the class file no longer says so.
   */
  @Test
  void patternSwitches(@TempDir Path folder) throws Exception {
    String source =
        """
        sealed interface Term {}
        record Linear(double k) implements Term {}
        record Square(double c) implements Term {}
        enum Mode implements Term { ON, OFF }
        class Model implements org.sundials4j.OdeFunction {
          final Object[] terms = {new Linear(2), new Square(3), null, "a", "b", 4, Mode.ON, Mode.OFF};
          public void evaluate(double t, double[] y, double[] p, double[] f) {
            for (Object term : terms) {
              f[0] += switch (term) {
                case null -> y[2];
                case Linear l when y[0] > 1 -> l.k() * y[0];
                case Linear l when y[1] > 1 -> l.k() * y[1];
                case Square s -> s.c() * y[0] * y[0];
                case String s -> switch (s) { case null -> 0; case "a" -> y[0]; default -> y[1]; };
                case Mode m -> switch (m) { case null -> 0; case ON -> y[1]; case OFF -> p[0]; };
                default -> p[1] * y[2];
              };
            }
            Term chosen = y[2] > 1 ? new Linear(y[0]) : new Square(y[1]);
            f[1] = switch (chosen) { case Linear l -> l.k(); case Square s -> s.c() * s.c(); case Mode m -> 0; };
            Integer phase = (int) t;
            f[2] = switch (phase) { case 0 -> y[0]; case 2 -> y[1]; case Integer k -> k * y[2]; };
            %s
          }
        }
        """;
    String sinceJdk21 =
        """
        f[2] += switch (t > 1 ? chosen : Mode.ON) {
          case Mode.ON -> y[0];
          case Linear(double k) when k > 1 -> k * k;
          case Linear(double k) -> k;
          default -> 0;
        };
        """;
    boolean preview = Runtime.version().feature() == 17;
    source = source.formatted(preview ? "" : sinceJdk21);
    try (URLClassLoader loader =
            preview
                ? Sources.compile(
                    folder, source.replace(" when ", " && "), "--enable-preview", "--release", "17")
                : Sources.compile(folder, source);
        var files = Files.newDirectoryStream(folder, "*.class")) {
      for (Path file : files) {
        byte[] bytes = Files.readAllBytes(file);
        bytes[4] = bytes[5] = 0; // The minor version.
        Files.write(file, bytes);
      }
      DerivativeChecks.assertDerived(Sources.instance(loader, "Model"));
    }
  }
}
