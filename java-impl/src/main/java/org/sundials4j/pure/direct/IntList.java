package org.sundials4j.pure.direct;

import java.util.Arrays;
import java.util.function.IntPredicate;

/** A growing list of indices. */
final class IntList {
  private static final int[] NONE = {};

  private int[] items = NONE;
  private int size;

  int size() {
    return size;
  }

  int get(int index) {
    return items[index];
  }

  void add(int item) {
    if (size == items.length) {
      items = Arrays.copyOf(items, Math.max(4, 2 * size));
    }
    items[size++] = item;
  }

  void removeIf(IntPredicate unwanted) {
    int kept = 0;
    for (int i = 0; i < size; i++) {
      if (!unwanted.test(items[i])) {
        items[kept++] = items[i];
      }
    }
    size = kept;
  }

  void sort() {
    Arrays.sort(items, 0, size);
  }

  /** Empties the list and gives up its storage. */
  void clear() {
    items = NONE;
    size = 0;
  }

  int[] toArray() {
    return Arrays.copyOf(items, size);
  }

  int checksum() {
    int checksum = 0;
    for (int i = 0; i < size; i++) {
      checksum = 31 * checksum + items[i];
    }
    return checksum;
  }

  boolean sameAs(IntList other) {
    return Arrays.equals(items, 0, size, other.items, 0, other.size);
  }
}
