package org.sundials4j.mpi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.SolutionPoint;

/**
 * This rank's rows of a grid, on which it runs a serial model of the catalogue. The model is given
 * an array for the whole grid, which is zero but for these rows and the one on either side.
 */
final class Strip {
  enum Split {
    EVEN,
    /** Unless it is the only rank. */
    NONE_ON_RANK_0
  }

  private final MpiSpace world = MpiSpace.world();
  private final int width;
  private final int total;
  private final int start;
  private final int end;
  private final int previous;
  private final int next;

  Strip(int rows, int width, Split split) {
    int idle = split == Split.NONE_ON_RANK_0 && world.size() > 1 ? 1 : 0;
    Share share =
        world.rank() < idle
            ? new Share(0, 0, 1)
            : new Share(rows, world.rank() - idle, world.size() - idle);
    this.width = width;
    total = rows * width;
    start = share.start() * width;
    end = share.end() * width;
    previous = share.previous() == MpiSpace.NOBODY ? MpiSpace.NOBODY : share.previous() + idle;
    next = share.next() == MpiSpace.NOBODY ? MpiSpace.NOBODY : share.next() + idle;
  }

  double[] part(double[] whole) {
    return Arrays.copyOfRange(whole, start, end);
  }

  /** Returns the local indices of those global ones that lie here. */
  int[] part(int[] indices) {
    return IntStream.of(indices).filter(i -> i >= start && i < end).map(i -> i - start).toArray();
  }

  /** Returns the whole grid with these rows alone. */
  double[] alone(double[] local) {
    return into(new double[total], local);
  }

  /** Puts these rows into a whole grid, and returns that. */
  double[] into(double[] whole, double[] local) {
    System.arraycopy(local, 0, whole, start, local.length);
    return whole;
  }

  /** Returns the whole grid with these rows, and the nearest row of each neighbour. */
  double[] withHalo(double[] local) {
    double[] whole = alone(local);
    world.exchange(next, whole, end - width, previous, whole, start - width, width);
    world.exchange(previous, whole, start, next, whole, end, width);
    return whole;
  }

  /** Keeps these rows of what a serial model writes. */
  void keep(double[] local, Consumer<double[]> model) {
    double[] whole = new double[total];
    model.accept(whole);
    System.arraycopy(whole, start, local, 0, local.length);
  }

  /** Returns these rows' share of the dot product with what a serial model writes. */
  double dot(double[] local, Consumer<double[]> model) {
    double[] rows = new double[local.length];
    keep(rows, model);
    return IntStream.range(0, rows.length).mapToDouble(i -> local[i] * rows[i]).sum();
  }

  double sum(double[] local) {
    return world.sum(DoubleStream.of(local).sum());
  }

  /** Returns a view of a result, in which reading a vector gathers it from all ranks. */
  <T> T gathered(Class<T> type, T local) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> gathered(method.invoke(local, arguments))));
  }

  private Object gathered(Object local) {
    if (local instanceof double[] vector) {
      return world.gather(vector);
    } else if (local instanceof SolutionPoint point) {
      return gathered(SolutionPoint.class, point);
    } else if (local instanceof SolutionPoint.Quantity quantity) {
      return gathered(SolutionPoint.Quantity.class, quantity);
    } else if (local instanceof List<?> list) {
      return list.stream().map(this::gathered).toList();
    }
    return local;
  }

  /** Compares vectors, relative to the largest component. */
  static void assertAgree(String what, double[] actual, double[] expected, double tolerance) {
    double scale = DoubleStream.of(expected).map(Math::abs).max().orElseThrow();
    assertThat(actual).as(what).containsExactly(expected, within(tolerance * scale));
  }
}
