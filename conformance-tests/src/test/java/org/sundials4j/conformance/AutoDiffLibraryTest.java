package org.sundials4j.conformance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math4.core.jdkmath.AccurateMath;
import org.apache.commons.math4.core.jdkmath.JdkMath;
import org.hipparchus.util.FastMath;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.slf4j.helpers.NOPLogger;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;
import org.sundials4j.autodiff.AutoDiff;
import scala.Function1;
import scala.collection.ArrayOps;
import scala.runtime.BoxedUnit;
import scala.runtime.java8.JFunction1$mcVI$sp;

/** Functions that call the libraries that the manual names, against difference quotients. */
class AutoDiffLibraryTest {
  private static final Logger LOGGER = Logger.getLogger("model");
  private static final System.Logger SYSTEM = System.getLogger("model");
  private static final org.slf4j.Logger SLF4J = NOPLogger.NOP_LOGGER;

  private record Reaction(int from, int to, double rate) {}

  private static Named<OdeFunction> way(String name, OdeFunction function) {
    return named(name, function);
  }

  @SuppressWarnings({"unchecked", "rawtypes"}) // Scala's specialized functions are raw in Java.
  private static Function1<Object, BoxedUnit> body(JFunction1$mcVI$sp function) {
    return (Function1) function;
  }

  static Stream<Named<OdeFunction>> ways() {
    List<Reaction> reactions =
        new ArrayList<>(List.of(new Reaction(0, 1, 2), new Reaction(1, 2, 3)));
    Map<Integer, Double> inflows = Map.of(0, 1.5, 2, 2.5);
    return Stream.of(
        way(
            "Hipparchus",
            (t, y, p, f) -> {
              f[0] = FastMath.exp(y[0]) * FastMath.log(2, y[1]) + FastMath.pow(y[2], p[0]);
              f[0] += FastMath.pow(-y[0], 3) + FastMath.pow(y[1], -2L) * FastMath.cbrt(8);
              f[1] = FastMath.sinCos(y[0]).sin() * FastMath.sinCos(y[1]).cos();
              f[1] += FastMath.sinhCosh(y[2]).sinh() + FastMath.sinhCosh(p[1]).cosh();
              f[2] = FastMath.asinh(y[0] - 1) + FastMath.acosh(y[1] + 1) + FastMath.atanh(y[2] / 3);
              f[2] += FastMath.max(y[0], FastMath.abs(y[1] - 1)) * FastMath.min((int) t, 1);
            }),
        way(
            "Commons Math",
            (t, y, p, f) -> {
              f[0] = org.apache.commons.math3.util.FastMath.tanh(y[0] * y[1]);
              f[0] += org.apache.commons.math3.util.FastMath.pow(y[2], 4);
              f[1] = JdkMath.atan2(y[0], y[1]) + JdkMath.pow(y[2], p[0]) * JdkMath.floor(t);
              f[2] = AccurateMath.log1p(y[0]) * AccurateMath.hypot(y[1], y[2]);
            }),
        way(
            "forEach",
            (t, y, p, f) -> {
              reactions.forEach(r -> f[r.to()] += r.rate() * y[r.from()] * y[r.to()]);
              inflows.forEach((i, rate) -> f[i] += rate * y[i] * p[0]);
            }),
        way(
            "streams",
            (t, y, p, f) -> {
              f[0] = reactions.stream().mapToDouble(r -> r.rate() * y[r.from()] * y[2]).sum();
              reactions.stream()
                  .filter(r -> y[r.from()] > 1)
                  .map(Reaction::to)
                  .forEach(i -> f[i] += y[i] * y[i]);
              f[1] += inflows.values().stream().map(x -> x * y[0]).reduce(p[1], Double::sum);
              f[2] += Arrays.stream(y).max().orElseThrow() * Arrays.stream(p).min().getAsDouble();
              f[2] += Arrays.stream(y).filter(x -> x > 1).average().orElse(p[0]);
              f[2] *= IntStream.range(0, 3).filter(i -> i != 1).mapToDouble(i -> y[i]).toArray()[1];
            }),
        way(
            "composed functions",
            (t, y, p, f) -> {
              DoubleUnaryOperator sine = Math::sin;
              f[0] = sine.andThen(x -> x * y[1]).compose(Math::exp).applyAsDouble(y[0]);
            }),
        way(
            "logging",
            (t, y, p, f) -> {
              LOGGER.fine("t = " + t);
              LOGGER.log(Level.FINE, "y = {0}", y[0] > 1 ? y[0] : y[1]);
              LOGGER.finest(() -> Arrays.toString(y));
              Logger.getLogger(Reaction.class.getName()).finer(String.format("%g", y[0]));
              SYSTEM.log(System.Logger.Level.TRACE, "{0} {1}", t, y[0]);
              SLF4J.debug("{} at {}", y[0], t);
              StringBuilder text = new StringBuilder();
              Arrays.stream(y).forEach(text::append);
              SLF4J.atTrace().addArgument(t).log(text.toString());
              if (LOGGER.isLoggable(Level.FINE) || SLF4J.isDebugEnabled()) {
                LOGGER.fine("at " + System.nanoTime());
              }
              f[0] = y[0] * y[1];
            }),
        way(
            "what scalac makes of for (i <- y.indices)",
            (t, y, p, f) ->
                ArrayOps.indices$extension(y)
                    .foreach$mVc$sp(body(i -> f[i] = -p[0] * y[i] * y[i]))));
  }

  @ParameterizedTest
  @MethodSource("ways")
  void derivativesHoldFarFromWhereTheyWereMade(OdeFunction function) {
    DerivativeChecks.assertDerived(function);
  }

  @Test
  void derivativesDoNotLogAndFollowTheLevel() {
    Logger logger = Logger.getAnonymousLogger();
    List<String> messages = new ArrayList<>();
    logger.setLevel(Level.INFO);
    logger.setFilter(entry -> !messages.add(entry.getMessage()));
    OdeFunction function =
        (t, y, p, f) -> {
          logger.info("called");
          f[0] = logger.isLoggable(Level.FINE) ? 2 * y[0] : y[0];
        };
    OdeProblem problem = AutoDiff.derive(OdeProblem.builder(function).initialState(1).build());
    double[] y = {1};
    assertThat(messages).isNotEmpty();
    messages.clear();
    assertThat(DerivativeChecks.jacobian(problem, 0, y, new double[0])[0]).containsExactly(1);
    assertThat(messages).isEmpty();
    logger.setLevel(Level.FINE);
    assertThat(DerivativeChecks.jacobian(problem, 0, y, new double[0])[0]).containsExactly(2);
  }
}
