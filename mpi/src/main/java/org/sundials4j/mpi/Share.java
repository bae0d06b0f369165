package org.sundials4j.mpi;

import java.io.Serializable;

/** One rank's part of a row of items, from {@link MpiSpace#share}. Immutable. */
public final class Share implements Serializable {
  private static final long serialVersionUID = 1;

  private final int items;
  private final int rank;
  private final int ranks;

  Share(int items, int rank, int ranks) {
    this.items = items;
    this.rank = rank;
    this.ranks = ranks;
  }

  /** Returns the index in the whole row of this rank's first item. */
  public int start() {
    return rank * (items / ranks) + Math.min(rank, items % ranks);
  }

  /** Returns how many items this rank has, which may be none. */
  public int count() {
    return items / ranks + (rank < items % ranks ? 1 : 0);
  }

  /** Returns the index after this rank's last item. */
  public int end() {
    return start() + count();
  }

  /** Returns the rank with the item before this one's first, or {@link MpiSpace#NOBODY}. */
  public int previous() {
    return count() > 0 && rank > 0 ? rank - 1 : MpiSpace.NOBODY;
  }

  /** Returns the rank with the item after this one's last, or {@link MpiSpace#NOBODY}. */
  public int next() {
    return end() < items ? rank + 1 : MpiSpace.NOBODY;
  }

  @Override
  public String toString() {
    return "items [" + start() + ", " + end() + ") of " + items;
  }
}
