package org.sundials4j.conformance;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.sundials4j.Objective;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;

/**
 * A random chain of compartments with an objective. The first is fed by a pulse and by a fast
 * transient, the links are linear or saturate, one may be a fast equilibrium, and all is gone by
 * {@link #QUIET}. The same model can be had in any units of its states, parameters and time.
 */
final class RandomKinetics {
  static final double QUIET = 60;

  private static final int HEIGHT = 0;
  private static final int CENTRE = 1;
  private static final int WIDTH = 2;
  private static final int BURST = 3;
  private static final int BURST_TIME = 4;
  private static final int EXCHANGE = 5;
  private static final int CLEARANCE = 6;

  /** Then each compartment has the rate and the half-saturation of its outflow. */
  private static final int LINKS = 7;

  /** What a value of 1 is in these units. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Units(double[] states, double[] parameters, double time, double objective) {}

  final double[] times;
  private final int[] hill;
  private final double[] start;
  private final double[] parameters;
  private final boolean exchanges;
  private final int observed;
  private final int integrand;
  private final double threshold;

  RandomKinetics(SplittableRandom random) {
    int size = 1 + random.nextInt(4);
    hill = random.ints(size, 0, 3).toArray();
    start = new double[size];
    Arrays.setAll(start, i -> i > 0 && random.nextBoolean() ? 0 : between(random, 0.3, 5));
    parameters = new double[LINKS + 2 * size];
    parameters[HEIGHT] = between(random, 0.5, 5);
    parameters[CENTRE] = between(random, 0.5, 2.5);
    parameters[WIDTH] = between(random, 0.15, 0.6);
    parameters[BURST] = between(random, 0.01, 2);
    parameters[BURST_TIME] = between(random, 1e-8, 0.1);
    parameters[EXCHANGE] = between(random, 1, 1e6);
    parameters[CLEARANCE] = between(random, 0.4, 1.5);
    for (int i = 0; i < size; i++) {
      parameters[LINKS + 2 * i] = between(random, 0.2, 5);
      parameters[LINKS + 2 * i + 1] = between(random, 0.01, 10);
    }
    exchanges = size > 1 && random.nextInt(3) == 0;
    observed = random.nextInt(size);
    integrand = random.nextInt(4);
    threshold = between(random, 0.02, 0.3);
    times = random.doubles(integrand == 0 ? 3 : random.nextInt(2), 0.3, 4).sorted().toArray();
  }

  private static double between(SplittableRandom random, double low, double high) {
    return low * Math.pow(high / low, random.nextDouble());
  }

  Units naturalUnits() {
    return new Units(ones(start.length), ones(parameters.length), 1, 1);
  }

  /** Returns units from 1e-12 to 1e12, with one for all states in half of the draws. */
  Units randomUnits(SplittableRandom random) {
    double common = random.nextBoolean() ? between(random, 1e-12, 1e12) : 0;
    return new Units(
        Arrays.stream(start).map(x -> common > 0 ? common : between(random, 1e-12, 1e12)).toArray(),
        Arrays.stream(parameters).map(x -> between(random, 1e-12, 1e12)).toArray(),
        between(random, 1e-6, 1e6),
        between(random, 1e-12, 1e12));
  }

  private static double[] ones(int length) {
    return IntStream.range(0, length).mapToDouble(i -> 1).toArray();
  }

  /** Returns the problem, if need be with the integral of the objective, in natural units. */
  OdeProblem problem(Units units, boolean withIntegral) {
    Objective.Value g = integrand(units, 1);
    OdeProblem.Builder problem =
        OdeProblem.builder(new Rates(hill, exchanges, units.states, units.parameters, units.time))
            .initialState(times(start, units.states))
            .parameters(times(parameters, units.parameters));
    if (withIntegral) {
      problem.quadratures(1, (t, y, p, rate) -> rate[0] = g.evaluate(t, y, p));
    }
    return problem.build();
  }

  /** Returns the sum of one state at {@link #times}, and the integral of a function of it. */
  Objective objective(Units units, double end) {
    Objective integral = Objective.integral(end * units.time, integrand(units, units.objective));
    int component = observed;
    double weight = units.objective / units.states[observed];
    return times.length == 0
        ? integral
        : integral.plus(
            Objective.sum(
                Arrays.stream(times).map(t -> t * units.time).toArray(),
                (k, y, p) -> weight * y[component]));
  }

  @Override
  public String toString() {
    return "links %s, exchange %b, start %s, p %s, integrand %d of state %d"
        .formatted(
            Arrays.toString(hill),
            exchanges,
            Arrays.toString(start),
            Arrays.toString(parameters),
            integrand,
            observed);
  }

  int observed() {
    return observed;
  }

  private Objective.Value integrand(Units units, double unit) {
    int i = observed;
    double level = threshold;
    double perState = 1 / units.states[i];
    double weight = unit / units.time;
    return switch (integrand) {
      case 0 -> (t, y, p) -> 0;
      case 1 -> (t, y, p) -> weight * perState * y[i];
      case 2 -> (t, y, p) -> weight * Math.max(0, perState * y[i] - level);
      default -> (t, y, p) -> weight * Math.tanh(Math.pow(perState * y[i] / level, 2));
    };
  }

  private static double[] times(double[] values, double[] units) {
    return IntStream.range(0, values.length).mapToDouble(i -> values[i] * units[i]).toArray();
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Rates(
      int[] hill, boolean exchanges, double[] states, double[] parameters, double time)
      implements OdeFunction {
    @Override
    public void evaluate(double clock, double[] y, double[] p, double[] ydot) {
      double t = clock / time;
      double late = (t - q(p, CENTRE)) / q(p, WIDTH);
      double inflow =
          q(p, HEIGHT) * Math.exp(-late * late)
              + q(p, BURST) / q(p, BURST_TIME) * Math.exp(-t / q(p, BURST_TIME));
      for (int i = 0; i < y.length; i++) {
        double x = y[i] / states[i];
        double half = q(p, LINKS + 2 * i + 1);
        double share =
            hill[i] == 0 ? x : hill[i] == 1 ? x / (half + x) : x * x / (half * half + x * x);
        double outflow = q(p, LINKS + 2 * i) * share;
        if (exchanges && i == 0) {
          outflow += q(p, EXCHANGE) * (x - y[1] / states[1]);
        }
        ydot[i] = (inflow - q(p, CLEARANCE) * x - outflow) * states[i] / time;
        inflow = outflow;
      }
    }

    private double q(double[] p, int index) {
      return p[index] / parameters[index];
    }
  }
}
