package org.sundials4j.conformance;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.sundials4j.VectorSpace;

/**
 * A user-written vector space, in which threads stand for processes. It fails rather than waits if
 * they make different calls.
 */
@SuppressWarnings("serial") // Never serialized.
final class ThreadRank implements VectorSpace {
  private final int rank;
  private final Meeting meeting;
  long reductions;

  private static final class Meeting {
    final Phaser phaser;
    final String[][] calls;
    final double[][][] values;

    Meeting(int ranks) {
      phaser = new Phaser(ranks);
      calls = new String[2][ranks];
      values = new double[2][ranks][];
    }
  }

  private ThreadRank(int rank, Meeting meeting) {
    this.rank = rank;
    this.meeting = meeting;
  }

  /** Returns what each of so many ranks makes of the work. */
  static <T> List<T> onEach(int ranks, Function<ThreadRank, T> work) {
    Meeting meeting = new Meeting(ranks);
    List<CompletableFuture<T>> running =
        IntStream.range(0, ranks)
            .mapToObj(
                rank ->
                    CompletableFuture.supplyAsync(
                        () -> work.apply(new ThreadRank(rank, meeting)),
                        task -> new Thread(task).start()))
            .toList();
    return running.stream().map(CompletableFuture::join).toList();
  }

  /** Returns the values of all ranks, one after the other. */
  double[] gather(double... mine) {
    return meet("gather", mine);
  }

  private double[] meet(String call, double... mine) {
    int side = meeting.phaser.getPhase() & 1;
    meeting.calls[side][rank] = call;
    meeting.values[side][rank] = mine.clone();
    boolean interrupted = Thread.interrupted();
    try {
      meeting.phaser.awaitAdvanceInterruptibly(meeting.phaser.arrive(), 20, TimeUnit.SECONDS);
    } catch (InterruptedException | TimeoutException e) {
      throw new AssertionError("rank " + rank + " waited in vain in " + call, e);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
    double[] all = {};
    for (int other = 0; other < meeting.calls[side].length; other++) {
      if (!meeting.calls[side][other].equals(call)) {
        throw new AssertionError("different calls: " + Arrays.toString(meeting.calls[side]));
      }
      double[] part = meeting.values[side][other];
      all = Arrays.copyOf(all, all.length + part.length);
      System.arraycopy(part, 0, all, all.length - part.length, part.length);
    }
    return all;
  }

  @Override
  public int rank() {
    return rank;
  }

  @Override
  public double sum(double local) {
    double[] values = {local};
    sumEach(values, 1);
    return values[0];
  }

  @Override
  public void sumEach(double[] values, int count) {
    reductions++;
    double[] all = meet("sum", Arrays.copyOf(values, count));
    Arrays.fill(values, 0, count, 0);
    for (int k = 0; k < all.length; k++) {
      values[k % count] += all[k];
    }
  }

  @Override
  public double max(double local) {
    reductions++;
    return DoubleStream.of(meet("max", local)).max().orElseThrow();
  }
}
