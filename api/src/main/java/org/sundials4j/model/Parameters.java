package org.sundials4j.model;

import org.sundials4j.VectorSpace;

/** The parameter array that callbacks see, and the directions in which it is moved. */
public final class Parameters {
  private final VectorSpace space;
  private final double[] values;
  private final double[] lent;
  private final double[] direction;
  private int moved = -1;
  private int pointed = -1;

  Parameters(int count, VectorSpace space) {
    this.space = space;
    values = new double[count];
    lent = new double[count];
    direction = new double[count];
  }

  void set(double[] parameters) {
    System.arraycopy(parameters, 0, values, 0, values.length);
    System.arraycopy(parameters, 0, lent, 0, values.length);
    moved = -1;
  }

  /** Returns the array to pass to a callback. */
  public double[] lend() {
    if (moved >= 0) {
      lent[moved] = values[moved];
      moved = -1;
    }
    return lent;
  }

  /** Returns the array to pass to a callback, with one parameter moved, or none for -1. */
  public double[] lendMoved(int parameter, double step) {
    double[] array = lend();
    if (parameter >= 0) {
      array[parameter] += step;
      moved = parameter;
    }
    return array;
  }

  /** Returns the unit vector of a parameter, or the zero vector for -1. */
  public double[] unit(int parameter) {
    if (pointed >= 0) {
      direction[pointed] = 0;
    }
    if (parameter >= 0) {
      direction[parameter] = 1;
    }
    pointed = parameter;
    return direction;
  }

  /** Refuses to go on if a callback wrote to its parameters, which would spoil all derivatives. */
  public void requireUnchanged() {
    Lockstep.run(space, this::requireUnchangedHere);
  }

  /** The same for this process alone. */
  public void requireUnchangedHere() {
    double[] seen = lend();
    int changed = values.length - 1;
    while (changed >= 0 && seen[changed] == values[changed]) {
      changed--;
    }
    if (changed >= 0) {
      set(values);
      throw new IllegalStateException(
          "a callback changed p["
              + changed
              + "]; parameters are constant, so hold what varies in the state");
    }
  }
}
