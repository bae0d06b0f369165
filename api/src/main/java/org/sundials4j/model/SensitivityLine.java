package org.sundials4j.model;

/** The line (y + σ s, p + σ e) of one sensitivity column. */
public abstract class SensitivityLine implements Line {
  private final Model owner;
  private final double[] moved;
  private double[] y = {};
  private double[] s = {};
  private int column;
  private int parameter;
  private double stateScale;

  protected SensitivityLine(Model model) {
    owner = model;
    moved = new double[model.blocks().size()];
  }

  /** Lays the line through {@code y} along {@code s}, and the parameter of a column, if not -1. */
  public final void aim(int column, double[] y, double[] s) {
    this.column = column;
    this.y = y;
    this.s = s;
    parameter = column < 0 ? -1 : owner.blocks().parameter(column);
    double[] floors = owner.sizeFloors();
    double speed = 0;
    for (int i = 0; i < y.length; i++) {
      double size = Math.abs(y[i]) + floors[i];
      if (Math.abs(s[i]) > speed * size) {
        speed = Math.abs(s[i]) / size;
      }
    }
    stateScale = 1 / owner.space().max(speed);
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
    double[] from = y;
    double[] along = s;
    for (int i = 0; i < moved.length; i++) {
      moved[i] = from[i] + step * along[i];
    }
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
