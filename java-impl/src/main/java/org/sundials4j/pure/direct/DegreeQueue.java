package org.sundials4j.pure.direct;

import java.util.Arrays;

/** Vertices in one doubly linked list for each degree. Among equals, the latest comes out first. */
final class DegreeQueue {
  private static final int NONE = -1;

  /** Vertex v is link v, and the head of the list for degree d is link size + d. */
  private final int[] next;

  private final int[] previous;
  private final int size;
  private int lowestHead;

  DegreeQueue(int size) {
    this.size = size;
    next = new int[2 * size];
    previous = new int[size];
    Arrays.fill(next, NONE);
    lowestHead = size;
  }

  void add(int vertex, int degree) {
    int head = size + degree;
    link(vertex, next[head]);
    link(head, vertex);
    lowestHead = Math.min(lowestHead, head);
  }

  void remove(int vertex) {
    link(previous[vertex], next[vertex]);
  }

  int removeLowest() {
    while (next[lowestHead] == NONE) {
      lowestHead++;
    }
    int vertex = next[lowestHead];
    remove(vertex);
    return vertex;
  }

  private void link(int from, int to) {
    next[from] = to;
    if (to != NONE) {
      previous[to] = from;
    }
  }
}
