#define WIDTH 4
#include "strip_kernel.h"

__attribute__((target("avx2,fma"))) double s4j_strip_avx2(const s4j_queue *queue, int strip) {
  return run_strip(queue, strip);
}
