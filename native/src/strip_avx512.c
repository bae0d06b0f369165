#define WIDTH 8
#include "strip_kernel.h"

__attribute__((target("avx512dq,fma"))) double s4j_strip_avx512(const s4j_queue *queue, int strip) {
  return run_strip(queue, strip);
}
