// Shortens the queue before it is run. No rewriting changes a bit of any result, so that a run does
// not depend on when the queue happened to be emptied.
#include <math.h>

#include "queue.h"

// Takes a change of sign, or a copy in place, into the operation before it, if it can.
static bool merge(s4j_operation *last, const s4j_operation *next) {
  const bool merges = next->kind == S4J_SCALE && fabs(next->a) == 1 && next->x == next->z &&
                      last->z == next->z && (last->kind == S4J_SUM || last->kind == S4J_SCALE);
  if (merges) last->a *= next->a, last->b *= next->a;
  return merges;
}

// The vectors whose present values nothing will read. A few are enough.
typedef struct {
  const block *vectors[4];
  int next;
} doomed_set;

static bool forget(doomed_set *doomed, const block *vector) {
  bool held = false;
  for (int k = 0; vector && k < 4; k++) {
    if (doomed->vectors[k] == vector) doomed->vectors[k] = NULL, held = true;
  }
  return held;
}

// Going backwards, drops each result that is overwritten before it is read.
static void drop_unread(s4j_queue *queue) {
  doomed_set doomed = {0};
  for (int k = queue->count - 1; k >= 0; k--) {
    s4j_operation *operation = &queue->operations[k];
    const bool unread = forget(&doomed, operation->z);
    const bool in_place = operation->x == operation->z || operation->y == operation->z;
    if (unread || !in_place) doomed.vectors[doomed.next++ % 4] = operation->z;
    if (unread) {
      operation->kind = S4J_NOTHING;
      continue;
    }
    forget(&doomed, operation->x);
    forget(&doomed, operation->y);
    for (int j = 0; operation->kind == S4J_TRIANGLE && j <= operation->order; j++) {
      forget(&doomed, operation->columns[j]);
    }
  }
}

static bool adds_in_place(const s4j_operation *operation) {
  return operation->kind == S4J_SUM && operation->a == 1 && operation->b == 1 &&
         operation->x == operation->z;
}

// Lists the columns of a Nordsieck array from the highest, given its first sweep at every stride.
static bool list_columns(const s4j_operation *sweep, int stride, int order, block **columns) {
  columns[0] = (block *)sweep->y;
  for (int j = 1; j <= order; j++) {
    columns[j] = sweep[(j - 1) * stride].z;
    for (int other = 0; other < j; other++) {
      if (columns[other] == columns[j]) return false;
    }
  }
  for (int length = order; length > 0; length--) {
    for (int j = 1; j <= length; j++, sweep += stride) {
      if (!adds_in_place(sweep) || sweep->z != columns[j] || sweep->y != columns[j - 1]) {
        return false;
      }
    }
  }
  return true;
}

// CVODES predicts by Pascal's triangle, in q (q + 1) / 2 additions for the state and as many,
// interleaved, for its sensitivities. In registers they take one store for each column. Returns how
// many arrays begin their triangles here, having listed their columns, and sets the order.
static int find_triangles(const s4j_operation *run, int count, block **columns, int *order) {
  int arrays = 1;
  while (arrays < count && adds_in_place(run + arrays) && run[arrays].y != run->z) arrays++;
  int q = 1;
  while (q < S4J_HIGHEST_ORDER && q * arrays < count &&
         run[q * arrays].y == run[(q - 1) * arrays].z) {
    q++;
  }
  if (q < 2 || arrays * q * (q + 1) / 2 > count) return 0;
  for (int k = 0; k < arrays; k++) {
    if (!list_columns(run + k, arrays, q, columns + k * (q + 1))) return 0;
  }
  *order = q;
  return arrays;
}

void s4j_queue_fuse(s4j_queue *queue) {
  s4j_operation *all = queue->operations;
  block **columns = queue->columns;
  int kept = 0;
  for (int k = 0, order = 0; k < queue->count;) {
    const int arrays =
        adds_in_place(all + k) ? find_triangles(all + k, queue->count - k, columns, &order) : 0;
    for (int array = 0; array < arrays; array++, columns += order + 1) {
      all[kept++] = (s4j_operation){.kind = S4J_TRIANGLE, .order = order, .columns = columns};
      k += order * (order + 1) / 2;
    }
    if (arrays == 0) {
      if (kept == 0 || !merge(all + kept - 1, all + k)) all[kept++] = all[k];
      k++;
    }
  }
  queue->count = kept;
  drop_unread(queue);
}
