package org.sundials4j.model;

import org.sundials4j.kernel.Kernels;

/** The line (y + σ s, p + σ e) of one sensitivity column. */
public abstract class SensitivityLine implements Line {
  private final Model owner;
  private final Kernels kernels;
  private final double[] moved;
  private double[] y = {};
  private double[] s = {};
  private int column;
  private int parameter;
  private double stateScale;

  protected SensitivityLine(Model model) {
    owner = model;
    kernels = model.norms().kernels();
    moved = new double[model.blocks().size()];
  }

  /** Lays the line through {@code y} along {@code s}, and the parameter of a column, if not -1. */
  public final void aim(int column, double[] y, double[] s) {
    this.column = column;
    this.y = y;
    this.s = s;
    parameter = column < 0 ? -1 : owner.blocks().parameter(column);
    stateScale = 1 / owner.space().max(kernels.largestRatio(s, y, owner.sizeFloors()));
  }

  @Override
  public double stateScale() {
    return stateScale;
  }

  @Override
  public final double parameterScale() {
    return parameter < 0 ? Double.POSITIVE_INFINITY : owner.accuracy().scale(column);
  }

  protected final double[] state(double step) {
    kernels.sum(1, y, step, s, moved);
    return moved;
  }

  protected final double[] parameters(double step) {
    return owner.parameters().lendMoved(parameter, step);
  }

  protected final double sensitivityWeight(int component) {
    return 1
        / owner.accuracy().allowed(owner.blocks().sensitivity(column), component, s[component]);
  }
}
