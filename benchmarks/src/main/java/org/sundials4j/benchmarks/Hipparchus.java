package org.sundials4j.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.hipparchus.ode.ODEIntegrator;
import org.hipparchus.ode.ODEState;
import org.hipparchus.ode.OrdinaryDifferentialEquation;
import org.hipparchus.ode.nonstiff.AdamsBashforthIntegrator;
import org.hipparchus.ode.nonstiff.AdamsMoultonIntegrator;
import org.hipparchus.ode.nonstiff.DormandPrince853Integrator;
import org.hipparchus.ode.nonstiff.GraggBulirschStoerIntegrator;
import org.sundials4j.OdeFunction;
import org.sundials4j.OdeProblem;

/** Hipparchus' integrators of high order, by name, on the same Java function as the backends. */
final class Hipparchus {
  private interface Factory {
    ODEIntegrator create(double minStep, double maxStep, double absolute, double relative);
  }

  private static final Map<String, Factory> INTEGRATORS = integrators();

  /** Several times what the good integrators need. It ends the trials of unstable ones. */
  private static final int MOST_CALLS = 15_000;

  private Hipparchus() {}

  private static Map<String, Factory> integrators() {
    Map<String, Factory> all = new LinkedHashMap<>();
    all.put("Dormand-Prince 8(5,3)", DormandPrince853Integrator::new);
    all.put("Gragg-Bulirsch-Stoer", GraggBulirschStoerIntegrator::new);
    for (int steps : new int[] {4, 6, 8}) {
      all.put(
          steps + "-step Adams-Bashforth",
          (min, max, absolute, relative) ->
              new AdamsBashforthIntegrator(steps, min, max, absolute, relative));
      all.put(
          steps + "-step Adams-Moulton",
          (min, max, absolute, relative) ->
              new AdamsMoultonIntegrator(steps, min, max, absolute, relative));
    }
    return all;
  }

  static Set<String> names() {
    return INTEGRATORS.keySet();
  }

  /** Returns a whole solve of an ODE, set-up included. */
  static Supplier<Workload.Result> prepare(String name, IntegrationWorkload workload) {
    Factory factory = requireNonNull(INTEGRATORS.get(name), name);
    OdeProblem problem = (OdeProblem) workload.problem();
    OrdinaryDifferentialEquation equation = equation(problem);
    ODEState start = new ODEState(problem.initialTime(), problem.initialState());
    return () -> {
      ODEIntegrator integrator =
          factory.create(0, workload.end(), workload.absolute(), workload.relative());
      integrator.setMaxEvaluations(MOST_CALLS);
      double[] state = integrator.integrate(equation, start, workload.end()).getPrimaryState();
      // Counting the steps would take a step handler, whose cost would be timed.
      return new Workload.Result(List.of(state), 0);
    };
  }

  private static OrdinaryDifferentialEquation equation(OdeProblem problem) {
    OdeFunction function = problem.function();
    double[] parameters = problem.parameters();
    int size = problem.initialState().length;
    return new OrdinaryDifferentialEquation() {
      @Override
      public int getDimension() {
        return size;
      }

      @Override
      public double[] computeDerivatives(double t, double[] y) {
        double[] ydot = new double[size];
        function.evaluate(t, y, parameters, ydot);
        return ydot;
      }
    };
  }
}
