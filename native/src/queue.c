#include <stdlib.h>

#include "upcall.h"

// A dozen vectors of so many blocks fit the first-level cache.
enum { CHUNK = 32 };

bool s4j_queue_reserve(s4j_queue *queue, int length) {
  const int needed = length / S4J_STRIP + 1;
  if (needed <= queue->strip_room) return true;
  s4j_strip *strips = realloc(queue->strips, needed * sizeof *strips);
  if (!strips) return false;
  queue->strips = strips;
  queue->strip_room = needed;
  return true;
}

#define UNROLLED _Pragma("GCC unroll 13")
#define EACH _Pragma("GCC unroll 4") for (int i = first; i < end; i++)

// Adds to two sums, which hides the latency of adding. The padding is left out.
INLINE void reduce(const s4j_operation *of, bool squared, int first, int end, int length,
                   block *sums) {
  const int whole = end < length / LANES ? end : length / LANES;
  block even = sums[0], odd = sums[1];
  int i = first;
  for (; i + 1 < whole; i += 2) {
    block one = of->x[i] * of->y[i], other = of->x[i + 1] * of->y[i + 1];
    if (squared) one *= one, other *= other;
    even += one;
    odd += other;
  }
  for (; i < end; i++) {
    const bits inside = (bits){0, 1, 2, 3, 4, 5, 6, 7} < length - (long long)i * LANES;
    block term = (block)((bits)(of->x[i] * of->y[i]) & inside);
    if (squared) term *= term;
    even += term;
  }
  sums[0] = even;
  sums[1] = odd;
}

INLINE void triangle(block *const *columns, int order, int first, int end) {
  for (int i = first; i < end; i++) {
    block held[S4J_HIGHEST_ORDER + 1];
    UNROLLED for (int j = 0; j <= order; j++) held[j] = columns[j][i];
    UNROLLED for (int length = order; length > 0; length--) {
      UNROLLED for (int j = 1; j <= length; j++) held[j] += held[j - 1];
      columns[length][i] = held[length];
    }
  }
}

// A constant order lets the compiler keep the columns in registers.
#define ORDER(q)                                 \
  case q:                                        \
    triangle(operation->columns, q, first, end); \
    break

INLINE void apply_triangle(const s4j_operation *operation, int first, int end) {
  switch (operation->order) {
    ORDER(2);
    ORDER(3);
    ORDER(4);
    ORDER(5);
    ORDER(6);
    ORDER(7);
    ORDER(8);
    ORDER(9);
    ORDER(10);
    ORDER(11);
    ORDER(12);
  }
}

INLINE void apply(const s4j_operation *operation, int first, int end, int length, block *sums) {
  const double a = operation->a, b = operation->b;
  const block *x = operation->x, *y = operation->y;
  block *z = operation->z;
  switch (operation->kind) {
    case S4J_NOTHING:
      break;
    case S4J_SUM:
      EACH z[i] = a * x[i] + b * y[i];
      break;
    case S4J_SCALE:
      EACH z[i] = a * x[i];
      break;
    case S4J_CONSTANT:
      EACH z[i] = (block){a, a, a, a, a, a, a, a};
      break;
    case S4J_SHIFT:
      EACH z[i] = x[i] + a;
      break;
    case S4J_PRODUCT:
      EACH z[i] = x[i] * y[i];
      break;
    case S4J_QUOTIENT:
      EACH z[i] = x[i] / y[i];
      break;
    case S4J_RECIPROCAL:
      EACH z[i] = 1 / x[i];
      break;
    case S4J_MAGNITUDE:
      EACH z[i] = MAGNITUDE(x[i]);
      break;
    case S4J_WEIGH:
      EACH z[i] = 1 / (a * MAGNITUDE(x[i]) + y[i]);
      break;
    case S4J_TRIANGLE:
      apply_triangle(operation, first, end);
      break;
    case S4J_DOT:
      reduce(operation, false, first, end, length, sums);
      break;
    case S4J_SQUARES:
      reduce(operation, true, first, end, length, sums);
      break;
  }
}

SIMD static double run_strip(const s4j_queue *queue, int strip) {
  const int blocks = (queue->length - 1) / LANES + 1, start = strip * (S4J_STRIP / LANES);
  const int stop = blocks - start < S4J_STRIP / LANES ? blocks : start + S4J_STRIP / LANES;
  block sums[2] = {{0}, {0}};
  for (int first = start; first < stop; first += CHUNK) {
    const int end = stop - first < CHUNK ? stop : first + CHUNK;
    for (int k = 0; k < queue->count; k++) {
      apply(&queue->operations[k], first, end, queue->length, sums);
    }
  }
  const block sum = sums[0] + sums[1];
  return ((sum[0] + sum[1]) + (sum[2] + sum[3])) + ((sum[4] + sum[5]) + (sum[6] + sum[7]));
}

void s4j_vectors_work(s4j_bridge *bridge, int from, int to) {
  s4j_queue *queue = &bridge->queue;
  for (int strip = from / S4J_STRIP; from < to && strip <= (to - 1) / S4J_STRIP; strip++) {
    queue->strips[strip] = (s4j_strip){run_strip(queue, strip), true};
  }
}

double s4j_queue_run(s4j_bridge *bridge, bool may_share) {
  s4j_queue *queue = &bridge->queue;
  if (queue->count > 1) s4j_queue_fuse(queue);
  const int strips = (queue->length - 1) / S4J_STRIP + 1;
  const bool shared = may_share && queue->length >= queue->shortest_shared;
  if (shared) {
    for (int strip = 0; strip < strips; strip++) queue->strips[strip].done = false;
    s4j_call(bridge, S4J_CALL_SHARE, queue->length, 0, 0);
  }
  double sum = 0;
  for (int strip = 0; strip < strips; strip++) {
    // If Java failed, what it left is done here, so that the last step stays whole.
    sum += shared && queue->strips[strip].done ? queue->strips[strip].sum : run_strip(queue, strip);
  }
  queue->count = 0;
  return sum;
}

void s4j_vectors_settle(s4j_bridge *bridge) {
  if (bridge->queue.count > 0) s4j_queue_run(bridge, true);
}

void s4j_vectors_share(s4j_bridge *bridge, int shortest) {
  bridge->queue.shortest_shared = shortest;
}
