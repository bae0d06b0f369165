package org.sundials4j.bindings;

import static org.sundials4j.bindings.raw.SundialsC.S4J_CALL_FUNCTION;
import static org.sundials4j.bindings.raw.SundialsC.S4J_CALL_MAX;
import static org.sundials4j.bindings.raw.SundialsC.S4J_CALL_QUADRATURES;
import static org.sundials4j.bindings.raw.SundialsC.S4J_CALL_QUADRATURE_SENSITIVITIES;
import static org.sundials4j.bindings.raw.SundialsC.S4J_CALL_SENSITIVITIES;
import static org.sundials4j.bindings.raw.SundialsC.S4J_CALL_SUM;
import static org.sundials4j.bindings.raw.SundialsC.S4J_COLUMN_QUADRATURES;
import static org.sundials4j.bindings.raw.SundialsC.S4J_COLUMN_RATE;
import static org.sundials4j.bindings.raw.SundialsC.S4J_COLUMN_VALUE;
import static org.sundials4j.bindings.raw.SundialsC.S4J_FATAL;
import static org.sundials4j.bindings.raw.SundialsC.S4J_GOOD;
import static org.sundials4j.bindings.raw.SundialsC.S4J_REFUSED;
import static org.sundials4j.bindings.raw.SundialsC.S4J_SLOTS_PER_COLUMN;
import static org.sundials4j.bindings.raw.SundialsC.S4J_SLOT_COLUMNS;
import static org.sundials4j.bindings.raw.SundialsC.S4J_SLOT_QUADRATURES;

import java.util.Arrays;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.GuardedFunction;
import org.sundials4j.model.OdeModel;

/** Serves the callbacks of CVODES from an {@link OdeModel}. */
final class CvodesCallbacks extends Callbacks {
  private final OdeModel model;
  private final double[] quadratures;
  private final double[][] sensitivities;
  private final double[][] sensitivityRates;
  private final double[][] quadratureRates;
  private final boolean defersFailures;

  /** The time at which f refused without CVODES being told, or NaN. */
  private double refusedAt = Double.NaN;

  CvodesCallbacks(OdeModel model) {
    super(model, model.linearPlan(), model.newLinearization(), model.blocks().size());
    this.model = model;
    Blocks blocks = model.blocks();
    quadratures = new double[blocks.quadratures()];
    sensitivities = new double[blocks.columns()][blocks.size()];
    sensitivityRates = new double[blocks.columns()][blocks.size()];
    quadratureRates = new double[blocks.columns()][blocks.quadratures()];
    defersFailures = blocks.columns() > 0;
  }

  @Override
  double[][] slots() {
    double[][] slots = commonSlots(sensitivities.length);
    slots[S4J_SLOT_QUADRATURES] = quadratures;
    for (int column = 0; column < sensitivities.length; column++) {
      int first = S4J_SLOT_COLUMNS + column * S4J_SLOTS_PER_COLUMN;
      slots[first + S4J_COLUMN_VALUE] = sensitivities[column];
      slots[first + S4J_COLUMN_RATE] = sensitivityRates[column];
      slots[first + S4J_COLUMN_QUADRATURES] = quadratureRates[column];
    }
    return slots;
  }

  /** Returns the array of the quadratures' slot. */
  double[] quadratures() {
    return quadratures;
  }

  void beginStep() {
    refusedAt = Double.NaN;
  }

  /**
   * Before a staggered corrector, CVODES calls f once more, and if that fails it goes on without
   * restoring its history. So f's first failure is passed as NaN, which no test of convergence
   * accepts, and is reported by the next callback of the same attempt.
   */
  @Override
  int answer(int request, int index, double time, double x) {
    if (!defersFailures || request == S4J_CALL_SUM || request == S4J_CALL_MAX) {
      return super.answer(request, index, time, x);
    }
    if (time == refusedAt) {
      return hasThrown() ? S4J_FATAL : S4J_REFUSED;
    }
    boolean failedBefore = hasThrown();
    int status = super.answer(request, index, time, x);
    refusedAt = Double.NaN;
    if (status == S4J_GOOD || request != S4J_CALL_FUNCTION || failedBefore) {
      return status;
    }
    refusedAt = time;
    Arrays.fill(rate, Double.NaN);
    return S4J_GOOD;
  }

  @Override
  boolean serve(int request, int index, double time, double x) {
    return switch (request) {
      case S4J_CALL_FUNCTION -> model.function().evaluate(time, state, rate);
      case S4J_CALL_SENSITIVITIES ->
          differentiate(model.function(), index, time, rate, sensitivityRates);
      case S4J_CALL_QUADRATURES -> model.integrand().evaluate(time, state, quadratures);
      case S4J_CALL_QUADRATURE_SENSITIVITIES ->
          differentiate(model.integrand(), index, time, quadratures, quadratureRates);
      default -> super.serve(request, index, time, x);
    };
  }

  private boolean differentiate(
      GuardedFunction function, int index, double time, double[] value, double[][] rates) {
    int end = index < 0 ? rates.length : index + 1;
    for (int column = Math.max(index, 0); column < end; column++) {
      if (!function.differentiate(
          column, time, state, value, sensitivities[column], rates[column])) {
        return false;
      }
    }
    return true;
  }
}
