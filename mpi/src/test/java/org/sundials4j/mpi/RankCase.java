package org.sundials4j.mpi;

import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.sundials4j.Backend;
import org.sundials4j.Sundials;

/** One run of an {@link OnRanks} method. JUnit lists the cases, and {@link #main} runs them. */
record RankCase(Method method, List<Object> arguments) {
  private static final List<Class<?>> SUITES =
      List.of(SpaceCases.class, FailureCases.class, GuideCases.class, GridCases.class);

  static List<RankCase> on(int ranks) {
    return SUITES.stream()
        .flatMap(
            suite ->
                Stream.of(suite.getDeclaredMethods()).sorted(Comparator.comparing(Method::getName)))
        .filter(method -> method.isAnnotationPresent(OnRanks.class))
        .filter(
            method ->
                IntStream.of(method.getAnnotation(OnRanks.class).value()).anyMatch(n -> n == ranks))
        .flatMap(RankCase::variants)
        .toList();
  }

  private static Stream<RankCase> variants(Method method) {
    Stream<List<Object>> rows = Stream.of(List.of());
    for (Class<?> type : method.getParameterTypes()) {
      List<Object> choices =
          type == Backend.class
              ? List.of("native", "java")
              : List.<Object>of(type.getEnumConstants());
      rows =
          rows.flatMap(
              row ->
                  choices.stream()
                      .map(next -> Stream.concat(row.stream(), Stream.of(next)).toList()));
    }
    return rows.map(row -> new RankCase(method, row));
  }

  /** Runs the cases whose names match a pattern, and prints the verdict of each. */
  public static void main(String[] args) {
    try (MpiSpace world = MpiSpace.world()) {
      for (RankCase each : on(world.size())) {
        if (each.toString().matches(args[0])) {
          boolean passed = each.passes();
          // Frees the other ranks, if this one left the case early.
          world.endCallback(0, passed);
        }
      }
    }
  }

  String opening() {
    return "BEGIN " + this + "\n";
  }

  String success() {
    return "PASSED " + this + "\n";
  }

  private boolean passes() {
    System.out.print(opening());
    try {
      method.invoke(
          method.getDeclaringClass().getDeclaredConstructor().newInstance(),
          arguments.stream()
              .map(each -> each instanceof String name ? Sundials.backend(name) : each)
              .toArray());
      System.out.print(success());
      return true;
    } catch (ReflectiveOperationException e) {
      Objects.requireNonNullElse(e.getCause(), e).printStackTrace(System.out);
      return false;
    }
  }

  @Override
  public String toString() {
    return method.getName() + (arguments.isEmpty() ? "" : arguments);
  }
}
