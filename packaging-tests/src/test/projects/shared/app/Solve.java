package app;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.sundials4j.Gradient;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;
import org.sundials4j.VectorSpace;

/** Does the tasks named by its arguments, and prints what it finds as lines of name=value. */
public final class Solve {
  static final int SMALL = 20;
  static final int LARGE = 600;

  private static double factor = 1;

  public static void main(String[] tasks) throws IOException {
    for (String task : tasks) {
      switch (task) {
        case "dense" -> report(task, heat(SMALL).build(), LinearSolver.dense());
        case "large" -> report(task, heat(LARGE).build(), LinearSolver.dense());
        case "sparse" ->
            report(
                task, heat(SMALL).structure(Structure.band(1, 1)).build(), LinearSolver.sparse());
        case "slope" -> reportSlope(task, (t, y, p, ydot) -> ydot[0] = -p[0] * y[0]);
        case "field" -> reportSlope(task, (t, y, p, ydot) -> ydot[0] = -factor * p[0] * y[0]);
        case "interrupted" -> {
          Thread.currentThread().interrupt();
          Sundials.backend();
          System.out.println("interrupted=" + Thread.interrupted());
        }
        case "litter" -> {
          // An integrator that is never closed, and a helper thread that waits for more work.
          Sundials.backend().integrator(heat(SMALL).build(), IntegratorOptions.defaults()).step();
          VectorSpace.threaded(2).forEachRange(2, (from, to) -> {});
        }
        case "libraries" ->
            System.out.println(
                Files.readAllLines(Path.of("/proc/self/maps")).stream()
                    .filter(line -> line.contains(".so"))
                    .map(line -> line.substring(line.indexOf('/')))
                    .distinct()
                    .collect(Collectors.joining(":", "libraries=", "")));
        default -> throw new IllegalArgumentException(task);
      }
    }
  }

  /** The heat equation from its lowest mode, with the diffusivity that makes that decay as e^-t. */
  static OdeProblem.Builder heat(int size) {
    double angle = Math.PI / (size + 1);
    return OdeProblem.builder(
            (t, y, p, ydot) -> {
              for (int i = 0; i < size; i++) {
                ydot[i] =
                    p[0] * ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i < size - 1 ? y[i + 1] : 0));
              }
            })
        .parameters(1 / (2 - 2 * Math.cos(angle)))
        .initialState(
            IntStream.rangeClosed(1, size).mapToDouble(i -> Math.sin(i * angle)).toArray());
  }

  /** Prints the backend's name, whose code called the quadrature, and the decay by time 1. */
  static void report(String task, OdeProblem problem, LinearSolver solver) {
    Set<String> callers = new TreeSet<>();
    OdeProblem watched =
        problem.toBuilder()
            .quadratures(
                1, (t, y, p, qdot) -> StackWalker.getInstance().forEach(f -> note(f, callers)))
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder().tolerances(1e-8, 1e-10).linearSolver(solver).build();
    double end = Sundials.backend().solve(watched, options, 1).state(0)[0];
    System.out.printf(
        "%s=%s %s %s%n", task, Sundials.backend().name(), callers, end / problem.initialState()[0]);
  }

  /** Prints where the derivatives came from, and dy(1)/dp. */
  private static void reportSlope(String task, OdeFunction f) {
    Gradient gradient =
        Sundials.backend()
            .gradient(
                OdeProblem.builder(f).initialState(1).parameters(1).build(),
                IntegratorOptions.defaults(),
                Objective.terminal(1, (t, y, p) -> y[0]));
    System.out.printf(
        Locale.ROOT, "%s=%s %.4f%n", task, gradient.derivativeSource(), gradient.byParameters()[0]);
  }

  private static void note(StackWalker.StackFrame frame, Set<String> callers) {
    if (frame.isNativeMethod() && frame.getClassName().startsWith("org.sundials4j.bindings.")) {
      callers.add("C");
    } else if (frame.getClassName().startsWith("org.sundials4j.pure.")) {
      callers.add("Java");
    }
  }
}
