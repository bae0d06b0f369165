#define WIDTH 2
#include "strip_kernel.h"

__attribute__((target("sse2"))) double s4j_strip_sse2(const s4j_queue *queue, int strip) {
  return run_strip(queue, strip);
}
