package org.sundials4j.autodiff.trace;

import java.util.Arrays;
import java.util.Set;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Plain versions of JDK methods whose own code cannot be traced. They are found by name and
 * parameter types, and are only ever traced, never run.
 */
final class StandIns {
  /** The classes whose static methods are looked for here first. */
  static final Set<Class<?>> OWNERS =
      Set.of(Arrays.class, IntStream.class, DoubleStream.class, Math.class, StrictMath.class);

  private StandIns() {}

  static double clamp(double value, double least, double most) {
    return Math.min(Math.max(value, least), most);
  }

  /** Bisects, so as to find the same one of several equal entries as the JDK does. */
  static int binarySearch(double[] sorted, double key) {
    int from = 0;
    int to = sorted.length;
    while (from < to) {
      int probe = (from + to - 1) / 2;
      int order = Double.compare(key, sorted[probe]);
      if (order == 0) {
        return probe;
      }
      from = order > 0 ? probe + 1 : from;
      to = order > 0 ? to : probe;
    }
    return ~from;
  }

  static Doubles stream(double[] values) {
    return new Doubles(values.length, i -> values[i]);
  }

  static Doubles stream(double[] values, int from, int to) {
    return new Doubles(to - from, i -> values[from + i]);
  }

  static Doubles of(double[] values) {
    return stream(values);
  }

  static Range range(int from, int to) {
    return new Range(from, to);
  }

  static Range rangeClosed(int from, int last) {
    return new Range(from, last + 1);
  }

  /** An IntStream. */
  record Range(int from, int to) {
    Range parallel() {
      return this;
    }

    void forEach(IntConsumer action) {
      for (int i = from; i < to; i++) {
        action.accept(i);
      }
    }

    Doubles mapToDouble(IntToDoubleFunction function) {
      return new Doubles(Math.max(to - from, 0), i -> function.applyAsDouble(from + i));
    }
  }

  /** A DoubleStream. */
  record Doubles(int length, IntToDoubleFunction element) {
    Doubles map(DoubleUnaryOperator function) {
      return new Doubles(length, i -> function.applyAsDouble(element.applyAsDouble(i)));
    }

    double reduce(double identity, DoubleBinaryOperator operator) {
      double result = identity;
      for (int i = 0; i < length; i++) {
        result = operator.applyAsDouble(result, element.applyAsDouble(i));
      }
      return result;
    }

    double sum() {
      return reduce(0, (a, b) -> a + b);
    }

    double[] toArray() {
      double[] values = new double[length];
      Arrays.setAll(values, element);
      return values;
    }
  }

  /** An Iterator. */
  static final class Cursor {
    private final Object[] elements;
    private int position;

    Cursor(Object[] elements) {
      this.elements = elements;
    }

    boolean hasNext() {
      return position < elements.length;
    }

    Object next() {
      return elements[position++];
    }
  }
}
