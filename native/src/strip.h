// The kernel that does a queue's operations on one strip, for each width of register. It returns
// the strip's part of the last operation's sum. Every width adds in the same order.
#ifndef S4J_STRIP_H
#define S4J_STRIP_H

#include <s4j/vector.h>

#include "queue.h"

static inline bool s4j_has_avx512(void) { return __builtin_cpu_supports("avx512dq"); }

static inline bool s4j_has_avx2(void) {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

double s4j_strip_avx512(const s4j_queue *queue, int strip);
double s4j_strip_avx2(const s4j_queue *queue, int strip);
double s4j_strip_sse2(const s4j_queue *queue, int strip);

#endif
