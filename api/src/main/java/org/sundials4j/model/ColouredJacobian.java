package org.sundials4j.model;

import org.sundials4j.kernel.Kernels;

/**
 * Fills a Jacobian with one directional derivative for each group of columns that share no row
 * (Curtis, Powell and Reid, J. Inst. Math. Appl. 13, 1974).
 */
public final class ColouredJacobian {
  /** How the function responds to a step in a group of columns. */
  interface Response {
    /**
     * Writes a base value plus J times the steps of a group, or returns false if a callback
     * refuses. It may change those steps to the ones that it took.
     */
    boolean evaluate(int[] group, double[] steps, double[] out);
  }

  /** Multiplies by the Jacobian. */
  public interface Product {
    /** Writes J v for a v that is zero outside a group, or returns false if a callback refuses. */
    boolean multiply(int[] group, double[] v, double[] out);
  }

  private final MatrixLayout layout;
  private final int[][] groups;
  private final Kernels kernels;
  private final double[] response;

  public ColouredJacobian(MatrixLayout layout, int[][] groups, Kernels kernels) {
    this.layout = layout;
    this.groups = groups;
    this.kernels = kernels;
    response = new double[layout.size()];
  }

  /** Fills the entries from products with directions whose components have the given sizes. */
  public boolean fill(Product product, double[] sizes, double[] entries) {
    double[] direction = new double[sizes.length];
    Response ofProduct =
        (group, steps, out) -> {
          for (int column : group) {
            direction[column] = steps[column];
          }
          boolean good = product.multiply(group, direction, out);
          for (int column : group) {
            direction[column] = 0;
          }
          return good;
        };
    return fill(ofProduct, sizes, new double[sizes.length], entries);
  }

  /** Fills the entries as (response − base) / step, and returns false if a callback refuses. */
  boolean fill(Response function, double[] steps, double[] base, double[] entries) {
    for (int[] group : groups) {
      if (!function.evaluate(group, steps, response)) {
        return false;
      }
      for (int column : group) {
        fillColumn(column, steps[column], base, entries);
      }
    }
    return true;
  }

  private void fillColumn(int column, double step, double[] base, double[] entries) {
    int first = layout.start(column);
    int end = layout.end(column);
    // The reciprocal of a subnormal step overflows.
    if (layout instanceof MatrixLayout.Sparse || Math.abs(step) < Double.MIN_NORMAL) {
      for (int k = first; k < end; k++) {
        int row = layout.row(column, k);
        entries[k] = response[row] == base[row] ? 0 : (response[row] - base[row]) / step;
      }
    } else {
      kernels.differenceRun(
          1 / step, response, base, layout.row(column, first), end - first, entries, first);
    }
  }
}
