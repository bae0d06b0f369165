package org.sundials4j.mpi;

import static org.sundials4j.mpi.MpiSpace.NOBODY;

import java.nio.DoubleBuffer;
import java.util.Arrays;

/** The calls that all ranks make together, built from messages between pairs. */
final class Collectives {
  private final Links links;
  private final double[] one = new double[1];

  Collectives(Links links) {
    this.links = links;
  }

  double reduce(Tag operation, double local) {
    one[0] = local;
    reduce(operation, one, 1);
    return one[0];
  }

  /**
   * Reduces by recursive doubling. Partners combine the same two numbers, and the tree depends only
   * on the number of ranks, so every rank gets the same bits on every run. Ranks beyond the largest
   * power of two have another stand in for them.
   */
  void reduce(Tag operation, double[] values, int count) {
    links.requireSound();
    int rank = links.rank;
    int core = Integer.highestOneBit(links.size);
    int twin = rank ^ core;
    Tag tag = operation;
    if (rank >= core) {
      links.swap(tag, twin, values, 0, count, twin);
      tag = links.receivedTag();
      if (tag == operation) {
        links.received().get(0, values, 0, count);
      }
    } else {
      if (twin < links.size) {
        tag = combine(tag, NOBODY, values, count, twin);
      }
      for (int bit = 1; bit < core; bit *= 2) {
        tag = combine(tag, rank ^ bit, values, count, rank ^ bit);
      }
      if (twin < links.size) {
        links.swap(tag, twin, values, 0, count, NOBODY);
      }
    }
    if (tag != operation) {
      throw new IllegalArgumentException(
          "count must be the same on all ranks, but is not: here it is " + count);
    }
  }

  /** Returns the tag for the next step, which spreads the news if the counts differ. */
  private Tag combine(Tag tag, int to, double[] values, int count, int from) {
    if (links.swap(tag, to, values, 0, count, from) != count || links.receivedTag() != tag) {
      return Tag.UNEVEN_SUM;
    }
    DoubleBuffer theirs = links.received();
    for (int i = 0; i < count; i++) {
      double both = tag == Tag.SUM ? values[i] + theirs.get(i) : Math.max(values[i], theirs.get(i));
      // Which of two NaNs survives depends on their order.
      values[i] = Double.isNaN(both) ? Double.NaN : both;
    }
    return tag;
  }

  /** Passes the parts round a ring. */
  double[] gather(double[] local) {
    int rank = links.rank;
    int size = links.size;
    double[] starts = new double[size + 1];
    Arrays.fill(starts, rank + 1, size + 1, local.length);
    reduce(Tag.SUM, starts, size + 1);
    if (starts[size] > Parcel.LONGEST) {
      throw new IllegalArgumentException((long) starts[size] + " values are too many to gather");
    }
    double[] whole = new double[(int) starts[size]];
    int start = (int) starts[rank];
    int count = local.length;
    System.arraycopy(local, 0, whole, start, count);
    for (int step = 1; step < size; step++) {
      count =
          links.swap(Tag.GATHER, (rank + 1) % size, whole, start, count, (rank + size - 1) % size);
      start = (int) starts[(rank + size - step) % size];
      links.received().get(0, whole, start, count);
    }
    return whole;
  }
}
