package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.sundials4j.Backend;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.Structure;
import org.sundials4j.Sundials;

/**
 * Each backend's factorizations and vector loops, at the sizes and widths where their paths part.
 */
class DirectSolverTest {
  record Shape(int size, int lower, int upper) {}

  static Stream<Arguments> shapes() {
    List<Shape> shapes = new ArrayList<>();
    for (int size : new int[] {1, 2, 3, 4, 5, 9, 18, 67, 130}) {
      shapes.add(new Shape(size, size - 1, size - 1));
    }
    for (int[] band :
        new int[][] {{0, 0}, {1, 1}, {2, 1}, {1, 2}, {2, 2}, {3, 0}, {0, 3}, {3, 5}, {13, 6}}) {
      shapes.add(new Shape(23, band[0], band[1]));
      shapes.add(new Shape(102, band[0], band[1]));
    }
    shapes.add(new Shape(601, 600, 600)); // Large enough for LAPACK.
    return Backends.crossedWith(shapes, List.of(false, true));
  }

  /**
   * One Newton step solves A u = A (1, 2, …) only if the factors are right. With {@code exchanges}
   * the large entries lie beside the diagonal, where the band allows.
   */
  @ParameterizedTest
  @MethodSource("shapes")
  void oneStepSolvesALinearSystem(Backend backend, Shape shape, boolean exchanges) {
    int size = shape.size();
    int reach = exchanges ? Math.min(Math.min(shape.lower(), shape.upper()), size / 2) : 0;
    Random random = new Random(size);
    double[][] a = new double[size][size];
    for (int i = 0; i < size; i++) {
      for (int j = Math.max(0, i - shape.lower());
          j <= Math.min(size - 1, i + shape.upper());
          j++) {
        a[i][j] = random.nextDouble(-1, 1) / (1 + shape.lower() + shape.upper());
      }
      boolean paired = reach > 0 && i < size - size % (2 * reach);
      a[i][!paired ? i : i / reach % 2 == 0 ? i + reach : i - reach] += 2;
    }
    NonlinearProblem problem =
        NonlinearProblem.builder(
                (u, p, f) ->
                    Arrays.setAll(
                        f,
                        i ->
                            IntStream.range(0, size)
                                .mapToDouble(j -> a[i][j] * (u[j] - j - 1))
                                .sum()))
            .jacobian(
                (u, p, matrix) ->
                    IntStream.range(0, size * size)
                        .forEach(k -> matrix.set(k / size, k % size, a[k / size][k % size])))
            .initialGuess(new double[size])
            .structure(
                shape.lower() == size - 1
                    ? Structure.dense()
                    : Structure.band(shape.lower(), shape.upper()))
            .build();
    assertThat(backend.solve(problem, NonlinearOptions.builder().maxIterations(1).build()).state())
        .containsExactly(IntStream.rangeClosed(1, size).asDoubleStream().toArray(), within(1e-10));
  }

  @Test
  void javaIsRightWithoutTheVectorApi() throws Exception {
    ChildJvm run = ChildJvm.run(WithoutSimd.class, path -> path, List.of());
    assertThat(run.exitCode()).as(run.output()).isZero();
    assertThat(run.output()).isEqualTo("plain");
  }

  static final class WithoutSimd {
    private WithoutSimd() {}

    public static void main(String[] args) {
      Backend backend = Sundials.backend("java");
      for (Shape shape :
          List.of(new Shape(130, 129, 129), new Shape(102, 13, 6), new Shape(102, 2, 2))) {
        new DirectSolverTest().oneStepSolvesALinearSystem(backend, shape, true);
      }
      for (String kind : List.of("Krylov", "Adams", "DAE")) {
        new ThreadedSpaceTest().solutionIsRightAndTheSameBitsOnAnyThreads(backend, kind);
      }
      System.out.print(
          ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty() ? "plain" : "SIMD");
    }
  }
}
