package org.sundials4j.conformance;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sundials4j.OdeFunction;

/** Writes the source of a random {@link OdeFunction} that is finite and piecewise smooth. */
final class RandomFunction {
  private static final List<String> OPERATIONS =
      List.of(
          "(# + #)",
          "(# - #)",
          "(# * #)",
          "(-#)",
          "(# / (2 + Math.sin(#)))",
          "Math.cos(#)",
          "Math.tanh(#)",
          "StrictMath.atan(#)",
          "Math.exp(Math.sin(#))",
          "Math.hypot(1, #)",
          "Math.log(1 + Math.abs(#))",
          "Math.pow(2 + Math.cos(#), Math.sin(#))",
          "Math.min(#, #)",
          "Math.max(#, #)",
          "(? §? # : #)",
          "root(#)",
          "helper(#, #)");

  private static final List<String> CONDITIONS =
      List.of("# < y[@]", "# >= p[0]", "t > y[@]", "!(# <= y[@])", "(? && ?)", "(? || ?)");

  private static final List<String> LEAVES =
      List.of("y[@]", "y[@]", "y[@]", "p[0]", "p[1]", "p[2]", "t", "a", "b", "w[@]", "f[@]", "0.7");

  private static final List<String> TARGETS = List.of("a =", "b =", "w[@] =", "f[@] =", "f[@] +=");

  private final SplittableRandom random;
  private final int size;
  private int loops;

  RandomFunction(int seed, int size) {
    random = new SplittableRandom(seed);
    this.size = size;
  }

  String source(String name) {
    return """
        class %s implements org.sundials4j.OdeFunction {
          final double[] w = new double[%d];
          static double root(double x) { return x > 0.01 ? Math.sqrt(x) : x; }
          static double helper(double u, double v) { if (u > 0.3) return Math.sin(u * v); return v; }
          public void evaluate(double t, double[] y, double[] p, double[] f) {
            java.util.Arrays.fill(w, 0.4);
            double a = y[0], b = p[1];
            int j = 1;
        %s  }
        }
        """
        .formatted(name, size, block(5, 3));
  }

  private String block(int statements, int depth) {
    return Stream.generate(() -> statement(depth) + "\n")
        .limit(statements)
        .collect(Collectors.joining());
  }

  private String statement(int depth) {
    return switch (random.nextInt(depth == 0 ? 4 : 0, 10)) {
      case 0 -> "if (%s) {\n%s}".formatted(expand("?", 2), block(2, depth - 1));
      case 1 ->
          "if (%s) {\n%s} else {\n%s}"
              .formatted(expand("?", 2), block(1, depth - 1), block(2, depth - 1));
      case 2, 3 -> loop(depth);
      case 6 -> expand("while (b < y[@]) { a = Math.sin(#); b += 0.07; }", 2);
      case 4 ->
          expand("if (y[@] > 0.6 && ?) ", 1)
              + (loops == 0 ? "return;" : pick(List.of("break;", "continue;", "return;")));
      case 5 -> expand("j = ? §? " + random.nextInt(3) + " : 2 - j;", 1);
      default -> expand(pick(TARGETS) + " Math.sin(#);", 4);
    };
  }

  private String loop(int depth) {
    loops++;
    String loop =
        "for (int i%1$d = 0; i%1$d < %2$d; i%1$d++) {\n%3$s}"
            .formatted(loops, loops == 1 ? 7 : 2, block(3, depth - 1));
    loops--;
    return loop;
  }

  /** Fills in # with a number, ? with a condition and @ with an index; § quotes what follows. */
  private String expand(String template, int depth) {
    StringBuilder text = new StringBuilder();
    for (int k = 0; k < template.length(); k++) {
      char letter = template.charAt(k);
      text.append(
          switch (letter) {
            case '#' ->
                expand(pick(depth <= 1 || random.nextInt(4) == 0 ? LEAVES : OPERATIONS), depth - 1);
            case '?' -> expand(pick(depth <= 0 ? CONDITIONS.subList(0, 4) : CONDITIONS), depth - 1);
            case '@' -> index();
            case '§' -> template.charAt(++k);
            default -> letter;
          });
    }
    return text.toString();
  }

  private String index() {
    String counter = loops == 0 ? "0" : "i" + random.nextInt(1, loops + 1);
    return pick(List.of(counter, counter, counter + " + j", "" + random.nextInt(size / 2)))
        + " + "
        + random.nextInt(3);
  }

  private String pick(List<String> options) {
    return options.get(random.nextInt(options.size()));
  }
}
