#include <stdlib.h>

#include "strip.h"
#include "upcall.h"

bool s4j_queue_reserve(s4j_queue *queue, int length) {
  const int needed = length / S4J_STRIP + 1;
  if (needed <= queue->strip_room) return true;
  s4j_strip *strips = realloc(queue->strips, needed * sizeof *strips);
  if (!strips) return false;
  queue->strips = strips;
  queue->strip_room = needed;
  return true;
}

static double run_strip(const s4j_queue *queue, int strip) {
  if (s4j_has_avx512()) return s4j_strip_avx512(queue, strip);
  return s4j_has_avx2() ? s4j_strip_avx2(queue, strip) : s4j_strip_sse2(queue, strip);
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
