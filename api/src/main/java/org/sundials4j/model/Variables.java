package org.sundials4j.model;

/**
 * What a difference quotient must know of the quantities that it moves. The owner of the arrays may
 * update them between derivatives.
 *
 * @param stateFloors what is added to |y_i| to give a size that is not zero
 * @param parameterSizes the size of each parameter
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Variables(
    Equations equations, Parameters parameters, double[] stateFloors, double[] parameterSizes) {
  /**
   * Returns the sizes of parameters, given their values or scales: the magnitude, or 1 for zero.
   */
  public static double[] sizesOf(double[] parameters) {
    double[] sizes = new double[parameters.length];
    for (int j = 0; j < sizes.length; j++) {
      sizes[j] = Math.abs(parameters[j]) >= Double.MIN_NORMAL ? Math.abs(parameters[j]) : 1;
    }
    return sizes;
  }

  /** Returns the size of a component of the state that has the given value. */
  public double size(int component, double value) {
    return Math.abs(value) + stateFloors[component];
  }
}
