package org.sundials4j.pure.checkpoint;

import java.util.Arrays;
import java.util.function.Consumer;

/**
 * One pass over a stepper's state, which saves it or restores it. Each class lists its state once,
 * as {@code x = archive.keep(x)}, so that the two directions cannot drift apart.
 */
public final class Archive {
  private final boolean restoring;
  private double[] numbers;
  private int position;

  private Archive(boolean restoring, double[] numbers) {
    this.restoring = restoring;
    this.numbers = numbers;
  }

  static double[] save(Consumer<Archive> state) {
    Archive archive = new Archive(false, new double[64]);
    state.accept(archive);
    return Arrays.copyOf(archive.numbers, archive.position);
  }

  static void restore(double[] numbers, Consumer<Archive> state) {
    state.accept(new Archive(true, numbers));
  }

  public double keep(double value) {
    if (!restoring) {
      reserve(1);
      numbers[position] = value;
    }
    return numbers[position++];
  }

  public int keep(int value) {
    return (int) keep((double) value);
  }

  public boolean keep(boolean value) {
    return keep(value ? 1 : 0) == 1;
  }

  public void keep(double[] values) {
    if (restoring) {
      System.arraycopy(numbers, position, values, 0, values.length);
    } else {
      reserve(values.length);
      System.arraycopy(values, 0, numbers, position, values.length);
    }
    position += values.length;
  }

  private void reserve(int more) {
    if (position + more > numbers.length) {
      numbers = Arrays.copyOf(numbers, Math.addExact(position, Math.max(position, more)));
    }
  }
}
