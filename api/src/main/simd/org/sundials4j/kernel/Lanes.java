package org.sundials4j.kernel;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** What the loops on the Vector API share. */
public final class Lanes {
  /**
   * At most four lanes. Arrays are not aligned, so every wider access would straddle two cache
   * lines.
   */
  public static final VectorSpecies<Double> SPECIES =
      DoubleVector.SPECIES_PREFERRED.length() > 4
          ? DoubleVector.SPECIES_256
          : DoubleVector.SPECIES_PREFERRED;

  public static final int LANES = SPECIES.length();

  /**
   * Without the instruction, a fused operation takes a thousand times as long. AVX2 comes with it.
   */
  static final boolean FUSED = LANES >= 4 || System.getProperty("os.arch").equals("aarch64");

  static {
    if (LANES < 2) {
      throw new UnsupportedOperationException("this processor has no vectors of doubles");
    }
  }

  private Lanes() {}

  public static DoubleVector load(double[] array, int index) {
    return DoubleVector.fromArray(SPECIES, array, index);
  }

  public static DoubleVector all(double value) {
    return DoubleVector.broadcast(SPECIES, value);
  }

  /** Returns a b + c. */
  public static DoubleVector multiplyAdd(DoubleVector a, DoubleVector b, DoubleVector c) {
    return FUSED ? a.fma(b, c) : a.mul(b).add(c);
  }

  /** Returns where the last whole group of so many vectors ends. */
  public static int bound(int from, int to, int vectors) {
    return from + ((to - from) & -(vectors * LANES));
  }

  /**
   * Adds the lanes in a fixed order. That of {@code reduceLanes} may change once it is compiled.
   */
  public static double total(DoubleVector sum) {
    double total = sum.lane(0) + sum.lane(1);
    if (LANES > 2) {
      total += sum.lane(2) + sum.lane(3);
    }
    if (LANES > 4) {
      total += (sum.lane(4) + sum.lane(5)) + (sum.lane(6) + sum.lane(7));
    }
    return total;
  }
}
