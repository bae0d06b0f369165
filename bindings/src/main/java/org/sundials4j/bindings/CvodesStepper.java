package org.sundials4j.bindings;

import static org.sundials4j.bindings.raw.SundialsC.CV_CONSTR_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_ERR_FAILURE;
import static org.sundials4j.bindings.raw.SundialsC.CV_ILL_INPUT;
import static org.sundials4j.bindings.raw.SundialsC.CV_LINIT_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_LSETUP_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_MEM_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_QRHSFUNC_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_QSRHSFUNC_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_RHSFUNC_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_SRHSFUNC_FAIL;
import static org.sundials4j.bindings.raw.SundialsC.CV_TOO_MUCH_ACC;
import static org.sundials4j.bindings.raw.SundialsC.CV_TSTOP_RETURN;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetCurrentOrder;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetCurrentStep;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetDky;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetErrWeights;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetEstLocalErrors;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetLastOrder;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetLastStep;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetQuadDky;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetQuadSensDky1;
import static org.sundials4j.bindings.raw.SundialsC.CVodeGetSensDky1;
import static org.sundials4j.bindings.raw.SundialsC.CVodeQuadReInit;
import static org.sundials4j.bindings.raw.SundialsC.CVodeQuadSVtolerances;
import static org.sundials4j.bindings.raw.SundialsC.CVodeQuadSensReInit;
import static org.sundials4j.bindings.raw.SundialsC.CVodeQuadSensSVtolerances;
import static org.sundials4j.bindings.raw.SundialsC.CVodeReInit;
import static org.sundials4j.bindings.raw.SundialsC.CVodeSensReInit;
import static org.sundials4j.bindings.raw.SundialsC.CVodeSetInitStep;
import static org.sundials4j.bindings.raw.SundialsC.CVodeSetStopTime;
import static org.sundials4j.bindings.raw.SundialsC.s4j_cvodes_memory;
import static org.sundials4j.bindings.raw.SundialsC.s4j_cvodes_new;
import static org.sundials4j.bindings.raw.SundialsC.s4j_cvodes_start_block;
import static org.sundials4j.bindings.raw.SundialsC.s4j_cvodes_step;
import static org.sundials4j.bindings.raw.SundialsC.s4j_cvodes_time;

import org.bytedeco.javacpp.Pointer;
import org.sundials4j.bindings.preset.SundialsPreset.Vector;
import org.sundials4j.bindings.raw.SundialsC;
import org.sundials4j.bindings.raw.s4j_cvodes;
import org.sundials4j.model.Accuracy;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.OdeModel;
import org.sundials4j.spi.Stepper;

/**
 * Steps with CVODES. Its caller keeps it reachable during each call, or the cleaner could free it.
 */
final class CvodesStepper implements Stepper {
  private final OdeModel model;
  private final Blocks blocks;
  private final CvodesCallbacks callbacks;
  private final Bridge bridge;
  private final BlockVectors values;
  private final BlockVectors tolerances;
  private final s4j_cvodes solver;
  private final Pointer memory;
  private final CounterFeed counters;
  private final double[] real = new double[1];
  private final int[] integer = new int[1];
  private double time;
  private double stopTime;

  /** Until the first step, the linear solver's counters still hold those of the run before. */
  private boolean stepped;

  CvodesStepper(OdeModel model) {
    this.model = model;
    blocks = model.blocks();
    callbacks = new CvodesCallbacks(model);
    bridge = new Bridge(callbacks);
    try {
      values = new BlockVectors(bridge, model);
      tolerances = new BlockVectors(bridge, model);
      int family = CvodesOptions.family(model.options().method());
      solver =
          bridge.own(
              s4j_cvodes_new(
                  bridge.handle(),
                  family,
                  model.limits().maxOrder(),
                  values.get(Blocks.STATE),
                  blocks.columns()),
              SundialsC::s4j_cvodes_free);
      memory = s4j_cvodes_memory(solver);
      new CvodesOptions(model, bridge, solver, values).apply();
      counters = CvodesCounters.feed(model, solver);
    } catch (Throwable e) {
      bridge.close();
      throw e;
    }
  }

  @Override
  public void start(double time, double[][] initial, double[][] rates, double firstStep) {
    flushCounts();
    counters.restarted();
    stepped = false;
    this.time = time;
    stopTime = Double.NaN; // Some versions keep it across a restart, so the next step sets it.
    Accuracy accuracy = model.accuracy();
    for (int block = 0; block < initial.length; block++) {
      values.write(block, initial[block]);
      double[] absolute = block < blocks.quadrature() ? callbacks.output : callbacks.quadratures();
      accuracy.absolute(block, absolute);
      tolerances.write(block, absolute);
      if (block < blocks.quadrature()) {
        s4j_cvodes_start_block(solver, block, accuracy.relative(block), tolerances.get(block));
      }
    }
    bridge.check(CVodeReInit(memory, time, values.get(Blocks.STATE)));
    if (blocks.columns() > 0) {
      bridge.check(
          CVodeSensReInit(
              memory,
              CvodesOptions.corrector(model.options().sensitivities()),
              values.sensitivities()));
    }
    if (blocks.quadratures() > 0) {
      int block = blocks.quadrature();
      bridge.check(CVodeQuadReInit(memory, values.get(block)));
      bridge.check(CVodeQuadSVtolerances(memory, accuracy.relative(block), tolerances.get(block)));
      if (blocks.columns() > 0) {
        bridge.check(CVodeQuadSensReInit(memory, values.quadratureSensitivities()));
        bridge.check(
            CVodeQuadSensSVtolerances(
                memory, accuracy.relative(block), tolerances.quadratureSensitivities()));
      }
    }
    bridge.check(CVodeSetInitStep(memory, firstStep));
  }

  @Override
  public Outcome step(double limit) {
    if (limit != stopTime) {
      bridge.check(CVodeSetStopTime(memory, limit));
      stopTime = limit;
    }
    stepped = true;
    callbacks.beginStep();
    int flag = s4j_cvodes_step(solver, Math.signum(limit - time));
    callbacks.rethrow();
    if (flag >= 0) {
      time = s4j_cvodes_time(solver);
      stopTime = flag == CV_TSTOP_RETURN ? Double.NaN : stopTime;
    }
    return flag >= 0 ? Outcome.ACCEPTED : failure(flag);
  }

  private Outcome failure(int flag) {
    return switch (flag) {
      case CV_ERR_FAILURE -> Outcome.ERROR_TEST_FAILED;
      case CV_CONSTR_FAIL -> Outcome.CONSTRAINT_VIOLATED;
      // The only input that can become illegal during a run is an infinite error weight.
      case CV_TOO_MUCH_ACC, CV_ILL_INPUT -> Outcome.TOLERANCE_TOO_SMALL;
      // No callback stored an exception, so none was entered, or a factorization lacked memory.
      case CV_RHSFUNC_FAIL, CV_QRHSFUNC_FAIL, CV_SRHSFUNC_FAIL, CV_QSRHSFUNC_FAIL ->
          throw new StackOverflowError("no stack left to call back from C");
      case CV_MEM_FAIL, CV_LINIT_FAIL, CV_LSETUP_FAIL ->
          throw new OutOfMemoryError("no native memory left for the linear solver");
      default -> Outcome.NOT_CONVERGED;
    };
  }

  @Override
  public double time() {
    return time;
  }

  @Override
  public void interpolate(int block, double at, int derivative, double[] out) {
    int column = blocks.column(block);
    Vector vector = values.get(block);
    if (block < blocks.quadrature()) {
      bridge.check(
          column < 0
              ? CVodeGetDky(memory, at, derivative, vector)
              : CVodeGetSensDky1(memory, at, derivative, column, vector));
    } else {
      bridge.check(
          column < 0
              ? CVodeGetQuadDky(memory, at, derivative, vector)
              : CVodeGetQuadSensDky1(memory, at, derivative, column, vector));
    }
    values.read(block, out);
  }

  @Override
  public int order() {
    bridge.check(CVodeGetLastOrder(memory, integer));
    return integer[0];
  }

  @Override
  public int nextOrder() {
    bridge.check(CVodeGetCurrentOrder(memory, integer));
    return integer[0];
  }

  @Override
  public double stepSize() {
    bridge.check(CVodeGetLastStep(memory, real));
    return real[0];
  }

  @Override
  public double nextStepSize() {
    bridge.check(CVodeGetCurrentStep(memory, real));
    return real[0];
  }

  @Override
  public void errors(double[] weights, double[] localErrors) {
    bridge.check(CVodeGetErrWeights(memory, values.get(Blocks.STATE)));
    values.read(Blocks.STATE, weights);
    bridge.check(CVodeGetEstLocalErrors(memory, values.get(Blocks.STATE)));
    values.read(Blocks.STATE, localErrors);
  }

  @Override
  public void flushCounts() {
    if (stepped) {
      counters.flush();
    }
  }

  @Override
  public long workspaceBytes() {
    return bridge.bytes();
  }

  @Override
  public void close() {
    bridge.close();
  }
}
