package org.sundials4j.driver;

import java.util.Arrays;
import org.sundials4j.model.Accuracy;
import org.sundials4j.model.Blocks;
import org.sundials4j.model.DaeModel;
import org.sundials4j.model.Model;
import org.sundials4j.model.NoiseFloor;
import org.sundials4j.model.SensitivityDifferences;
import org.sundials4j.spi.ForwardingStepper;
import org.sundials4j.spi.Stepper;

/**
 * A stepper for differenced sensitivities. It tells the differences how accurate the coming steps
 * need them, and raises the absolute tolerance of each sensitivity to the noise that is left. The
 * ceiling on that is rtol max|y_i| / |p|: the accuracy that the state itself has.
 */
final class NoiseAwareStepper extends ForwardingStepper {
  private static final int STEPS_PER_UPDATE = 4;

  /** A sensitivity below this share of the largest in its column, in relative terms, is slight. */
  private static final double SLIGHT = 0.01;

  private final Model model;
  private final Blocks blocks;
  private final Stepper stepper;
  private final double[][] values;
  private final double[][] peaks;
  private final double[][] tolerances;
  private final boolean[] raised;
  private int stepsSinceUpdate;
  private double stepSize;
  private boolean running;
  private boolean limited;

  NoiseAwareStepper(Model model, Stepper stepper) {
    super(stepper);
    this.model = model;
    this.stepper = stepper;
    blocks = model.blocks();
    values = blocks.allocate();
    peaks = new double[][] {new double[blocks.size()], new double[blocks.quadratures()]};
    tolerances = new double[][] {new double[blocks.size()], new double[blocks.quadratures()]};
    raised = new boolean[blocks.count()];
  }

  /** Returns whether the noise is above its ceiling, and so may be what shortens the steps. */
  boolean isLimitedByNoise() {
    return limited;
  }

  @Override
  public void start(double time, double[][] initial, double[][] rates, double firstStep) {
    stepper.start(time, initial, rates, firstStep);
    Blocks.copy(initial, values);
    Arrays.fill(peaks[0], 0);
    Arrays.fill(peaks[1], 0);
    Arrays.fill(raised, false);
    running = false;
    update(Math.abs(firstStep));
  }

  @Override
  public Outcome step(double limit) {
    double next = running ? Math.abs(stepper.nextStepSize()) : stepSize;
    if (running && (++stepsSinceUpdate >= STEPS_PER_UPDATE || next > 2 * stepSize)) {
      for (int block = 0; block < values.length; block++) {
        stepper.interpolate(block, stepper.time(), 0, values[block]);
      }
      update(Math.min(next, Math.abs(limit - stepper.time())));
    }
    running = true;
    return stepper.step(limit);
  }

  private void update(double step) {
    stepSize = step;
    stepsSinceUpdate = 0;
    limited = false;
    for (int base = 0; base < blocks.count(); base += blocks.quadrature()) {
      double[] peak = peaks[base == Blocks.STATE ? 0 : 1];
      for (int i = 0; i < peak.length; i++) {
        peak[i] = Math.max(peak[i], Math.abs(values[base][i]));
      }
      SensitivityDifferences differences = model.differencesOf(base);
      for (int column = 0; differences != null && column < blocks.columns(); column++) {
        differences.setStepSize(step);
        update(differences, base, column, peak);
      }
    }
  }

  /** Updates one column of the state or of the quadratures, whose block is {@code base}. */
  private void update(SensitivityDifferences differences, int base, int column, double[] peak) {
    int block = base + 1 + column;
    Accuracy accuracy = model.accuracy();
    double relative = accuracy.relative(block);
    double[] y = values[Blocks.STATE];
    double[] floors = model.variables().stateFloors();
    double largest =
        model.norms().max(model.norms().kernels().largestRatio(values[1 + column], y, floors));
    double[] allowances = differences.allowances(column);
    double[] noise = differences.noise(column);
    double[] absolute = tolerances[base == Blocks.STATE ? 0 : 1];
    accuracy.absolute(block, absolute);
    // The equations of a DAE have units of their own, so their noise counts relative to their
    // terms.
    double stiffness =
        base == Blocks.STATE && model instanceof DaeModel dae ? 1 + dae.rate() * stepSize : 0;
    double share = stiffness > 0 ? relativeNoise(noise, differences.terms()) * stiffness : 0;
    boolean raises = false;
    for (int i = 0; i < absolute.length; i++) {
      double size = Math.abs(values[base][i]) + (base == Blocks.STATE ? floors[i] : 0);
      double own = relative * Math.abs(values[block][i]);
      allowances[i] =
          NoiseFloor.TOLERABLE_SHARE
              * (stiffness > 0
                  ? relative * largest * differences.terms()[i] * stepSize / stiffness
                  : own + SLIGHT * relative * largest * size);
      double inStep = stiffness > 0 ? share * size : noise[i] * stepSize;
      double floor =
          NoiseFloor.raise(absolute[i], inStep, relative * peak[i] / accuracy.scale(column));
      limited |= inStep > 0.1 * (floor + own);
      raises |= floor > absolute[i];
      absolute[i] = floor;
    }
    if (raises || raised[block]) {
      stepper.setAbsoluteTolerances(block, absolute);
    }
    raised[block] = raises;
  }

  private double relativeNoise(double[] noise, double[] terms) {
    double largest = 0;
    for (int i = 0; i < noise.length; i++) {
      largest = terms[i] > 0 ? Math.max(largest, noise[i] / terms[i]) : largest;
    }
    return model.norms().max(largest);
  }
}
