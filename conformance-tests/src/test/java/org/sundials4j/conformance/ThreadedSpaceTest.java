package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sundials4j.Backend;
import org.sundials4j.DaeProblem;
import org.sundials4j.InitialValueProblem;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.LinearSolver;
import org.sundials4j.Method;
import org.sundials4j.NonlinearOptions;
import org.sundials4j.NonlinearProblem;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Structure;
import org.sundials4j.Trajectory;
import org.sundials4j.VectorSpace;

/** One long system on several threads. Its length is no multiple of any strip or vector. */
class ThreadedSpaceTest {
  private static final int SIZE = 20_003;

  private static double rate(int i) {
    return 1 + i % 7;
  }

  /** y_i' = −p rate_i y_i from 1, so y_i = exp(−p rate_i t). */
  private static InitialValueProblem decays(String kind, VectorSpace space) {
    OdeFunction f =
        (t, y, p, out) ->
            space.forEachRange(
                SIZE,
                (from, to) -> {
                  for (int i = from; i < to; i++) {
                    out[i] = -p[0] * rate(i) * y[i];
                  }
                });
    InitialValueProblem.Builder<?> builder =
        kind.equals("DAE")
            ? DaeProblem.builder(
                    (t, y, yp, p, out) -> {
                      f.evaluate(t, y, p, out);
                      Arrays.setAll(out, i -> yp[i] - out[i]);
                    })
                .algebraic()
            : OdeProblem.builder(f);
    return builder
        .initialState(DoubleStream.generate(() -> 1).limit(SIZE).toArray())
        .parameters(1)
        .structure(Structure.band(0, 0))
        .vectorSpace(space)
        .build();
  }

  static Stream<Arguments> kinds() {
    return Backends.crossedWith(List.of("Krylov", "Adams", "DAE"));
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void solutionIsRightAndTheSameBitsOnAnyThreads(Backend backend, String kind) {
    IntegratorOptions.Builder options =
        IntegratorOptions.builder().sensitivities(Sensitivities.allParameters());
    if (kind.equals("Krylov")) {
      options.linearSolver(LinearSolver.gmres());
    } else if (kind.equals("Adams")) {
      options.method(Method.adams());
    }
    Trajectory two = backend.solve(decays(kind, VectorSpace.threaded(2)), options.build(), 0.2);
    Trajectory three = backend.solve(decays(kind, VectorSpace.threaded(3)), options.build(), 0.2);
    double[] y = two.state(0);
    double[] s = two.sensitivity(0, 0);
    for (int i = 0; i < SIZE; i++) {
      assertThat(y[i]).isCloseTo(Math.exp(-0.2 * rate(i)), within(1e-5));
      assertThat(s[i]).isCloseTo(-0.2 * rate(i) * Math.exp(-0.2 * rate(i)), within(1e-5));
    }
    assertThat(three.state(0)).isEqualTo(y);
    assertThat(three.sensitivity(0, 0)).isEqualTo(s);
  }

  /** u_i² = rate_i. */
  @OnEachBackend
  void rootIsRight(Backend backend) throws Exception {
    NonlinearProblem problem =
        NonlinearProblem.builder((u, p, f) -> Arrays.setAll(f, i -> u[i] * u[i] - rate(i)))
            .initialGuess(DoubleStream.generate(() -> 2).limit(SIZE).toArray())
            .vectorSpace(VectorSpace.threaded(2))
            .build();
    double[] root = backend.solve(Transport.copy(problem), NonlinearOptions.defaults()).state();
    for (int i = 0; i < SIZE; i++) {
      assertThat(root[i]).isCloseTo(Math.sqrt(rate(i)), within(1e-9));
    }
  }

  /** A space with threads of its own, which here are none, and which may fail. */
  @SuppressWarnings("serial")
  private static final class Counting implements OneProcess {
    long loops;
    long failAt = -1;

    @Override
    public int threads() {
      return 2;
    }

    @Override
    public void forEachRange(int length, RangeTask task) {
      task.run(length / 2, length);
      if (++loops == failAt) {
        throw new IllegalStateException("no threads");
      }
      task.run(0, length / 2);
    }
  }

  @OnEachBackend
  void solversShareTheirLoopsThroughTheSpace(Backend backend) {
    Counting space = new Counting();
    InitialValueProblem problem = decays("ODE", space);
    Trajectory run = backend.solve(problem, Odes.DEFAULTS, 0.01);
    assertThat(space.loops).isGreaterThan(4 * run.statistics().functionCalls());
    assertThat(run.state(0))
        .isEqualTo(
            backend.solve(decays("ODE", VectorSpace.threaded(2)), Odes.DEFAULTS, 0.01).state(0));
    for (space.failAt = 30; space.failAt < 45; space.failAt++) {
      space.loops = 0;
      assertThatThrownBy(() -> backend.solve(problem, Odes.DEFAULTS, 0.01))
          .hasMessage("no threads");
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 1000})
  void rangesHoldEachIndexOnce(int length) {
    int[] visits = new int[length];
    VectorSpace.threaded(3)
        .forEachRange(length, (from, to) -> IntStream.range(from, to).forEach(i -> visits[i]++));
    assertThat(IntStream.of(visits).filter(count -> count == 1)).hasSize(length);
  }

  @Test
  void rangesRunAtOnceAndAnExceptionComesOut() {
    CyclicBarrier allThere = new CyclicBarrier(3);
    RuntimeException fault = new ArithmeticException();
    VectorSpace.RangeTask task =
        (from, to) -> {
          try {
            allThere.await(20, TimeUnit.SECONDS);
          } catch (Exception e) {
            throw new AssertionError(e);
          }
          if (from == 2) {
            throw fault;
          }
        };
    assertThatThrownBy(() -> VectorSpace.threaded(3).forEachRange(3, task)).isSameAs(fault);
    assertThatIllegalArgumentException().isThrownBy(() -> VectorSpace.threaded(0));
  }
}
