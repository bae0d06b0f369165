package org.sundials4j.pure.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The Vector API kernels against the plain loops, at lengths with every remainder. */
class KernelsTest {
  private static final Kernels PLAIN = Kernels.forLength(1);
  private static final Kernels SIMD = Kernels.forLength(1000);
  private static final double[] COEFFICIENTS = {0.3, -1.1, 0.7, 2.5, -0.4, 0.9};

  /** Runs a kernel on nine random vectors, and returns its result. */
  private interface Use {
    double on(Kernels kernels, double[][] v, int length);
  }

  private static void compare(Use use) {
    for (int length = 8; length < 40; length++) {
      double[][] plain = vectors(length);
      double[][] simd = vectors(length);
      assertThat(use.on(SIMD, simd, length)).isCloseTo(use.on(PLAIN, plain, length), within(1e-12));
      assertThat(simd).isDeepEqualTo(plain);
    }
  }

  private static double[][] vectors(int length) {
    Random random = new Random(length);
    return Stream.generate(() -> random.doubles(length, -1, 1).toArray())
        .limit(9)
        .toArray(double[][]::new);
  }

  @Test
  void theVectorApiIsInUse() {
    assertThat(SIMD.getClass().getSimpleName()).isEqualTo("SimdKernels");
    assertThat(PLAIN.getClass()).isEqualTo(Kernels.class);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void historyKernelsAgree(int order) {
    compare(
        (kernels, v, n) -> {
          kernels.predict(v, order, COEFFICIENTS, v[6], v[7], v[8], 0, n);
          kernels.advance(v, order, COEFFICIENTS, 1.5, 0.5, v[7], v[8], 0, n);
          return kernels.correct(0.9, v[0], v[1], v[2], v[3], v[4], 0, n);
        });
  }

  @Test
  void algebraKernelsAgree() {
    compare(
        (kernels, v, n) -> {
          kernels.add(0.7, v[0], v[1], 3, n);
          kernels.eliminate(v, 0, v[5], 4, n);
          return kernels.dot(v[0], v[1], v[2], 1, n)
              + kernels.addAndDot(0.4, v[3], v[4], v[4], v[5], 0, n);
        });
  }
}
