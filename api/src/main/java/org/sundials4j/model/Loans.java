package org.sundials4j.model;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sundials4j.NewtonMatrix;
import org.sundials4j.kernel.Kernels;

/**
 * Lends a callback copies of its inputs, so that a write to one spoils nothing and can be found.
 */
@SuppressWarnings("EnumOrdinal") // An EnumMap would slow the calls of a tiny f.
final class Loans {
  private static final Input[] KINDS = Input.values();

  private final Kernels kernels;
  private final Parameters parameters;
  private final double[][] originals = new double[KINDS.length][0];
  private final double[][] copies = new double[KINDS.length][0];
  private final LentMatrix matrix = new LentMatrix(this);

  /** One bit for each kind of array that is out. */
  private int outstanding;

  Loans(Kernels kernels, Parameters parameters) {
    this.kernels = kernels;
    this.parameters = parameters;
  }

  double[] lend(Input kind, double[] original) {
    int index = kind.ordinal();
    if (originals[index] != original) {
      if (copies[index].length != original.length) {
        copies[index] = new double[original.length];
      }
      originals[index] = original;
    }
    kernels.copy(original, copies[index]);
    outstanding |= 1 << index;
    return copies[index];
  }

  /** Returns the copy that is out already, if there is one. A callback's own threads may ask. */
  synchronized double[] lendOnce(Input kind, double[] original) {
    return (outstanding & 1 << kind.ordinal()) == 0 ? lend(kind, original) : copies[kind.ordinal()];
  }

  NewtonMatrix lend(Linearization point) {
    matrix.show(point);
    return matrix;
  }

  /** Ends all loans, and returns what was written to, if anything. */
  @Nullable String collect() {
    int left = outstanding;
    outstanding = 0;
    matrix.show(null);
    for (; left != 0; left &= left - 1) {
      int index = Integer.numberOfTrailingZeros(left);
      if (!kernels.areEqual(originals[index], copies[index])) {
        return describe(index);
      }
    }
    return kernels.areEqual(parameters.intended(), parameters.lent())
        ? null
        : "p[" + Arrays.mismatch(parameters.intended(), parameters.lent()) + "]";
  }

  /** Ends all loans unseen. */
  void writeOff() {
    kernels.copy(parameters.intended(), parameters.lent());
    outstanding = 0;
    matrix.show(null);
  }

  private String describe(int index) {
    int component = Arrays.mismatch(originals[index], copies[index]);
    return "component " + component + " of " + KINDS[index].description;
  }
}
