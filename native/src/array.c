// Long arrays are kept for the next solver. malloc would often return them to the kernel, and the
// page faults that bring them back can take longer than the solve.
#include "array.h"

#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LINE = 64, HUGE_PAGE = 2 << 20 };
enum { SHORTEST_KEPT = 32 << 10, MOST_BYTES_KEPT = 64 << 20, MOST_KEPT = 256 };

// Lies just before its array.
typedef struct {
  void *allocation;
  size_t bytes;
} header;

static struct {
  pthread_mutex_t lock;
  header *arrays[MOST_KEPT];  // The oldest first.
  int count;
  size_t bytes;
} kept = {.lock = PTHREAD_MUTEX_INITIALIZER};

static bool is_worth_keeping(size_t bytes) {
  return SHORTEST_KEPT <= bytes && bytes <= MOST_BYTES_KEPT;
}

static header *withdraw(int index) {
  header *array = kept.arrays[index];
  kept.count--;
  kept.bytes -= array->bytes;
  memmove(kept.arrays + index, kept.arrays + index + 1, (kept.count - index) * sizeof array);
  return array;
}

static void *reuse(size_t bytes) {
  pthread_mutex_lock(&kept.lock);
  int index = kept.count - 1;
  while (index >= 0 && kept.arrays[index]->bytes != bytes) index--;
  header *found = index < 0 ? NULL : withdraw(index);
  pthread_mutex_unlock(&kept.lock);
  if (!found) return NULL;
  ASAN_UNPOISON_MEMORY_REGION(found + 1, bytes);
  return memset(found + 1, 0, bytes);
}

static void keep(header *array) {
  ASAN_POISON_MEMORY_REGION(array + 1, array->bytes);
  pthread_mutex_lock(&kept.lock);
  while (kept.count == MOST_KEPT || kept.bytes + array->bytes > MOST_BYTES_KEPT) {
    free(withdraw(0)->allocation);
  }
  kept.arrays[kept.count++] = array;
  kept.bytes += array->bytes;
  pthread_mutex_unlock(&kept.lock);
}

// The library goes when its class loader does, and the process may go on.
__attribute__((destructor)) static void free_all_kept(void) {
  pthread_mutex_lock(&kept.lock);
  while (kept.count > 0) free(withdraw(0)->allocation);
  pthread_mutex_unlock(&kept.lock);
}

// Only advice: where the kernel takes it, there are fewer page faults and misses of the TLB.
static void ask_for_huge_pages(char *memory, size_t bytes) {
  const size_t gap = -(uintptr_t)memory % HUGE_PAGE;
  if (bytes < gap + HUGE_PAGE) return;
  (void)madvise(memory + gap, (bytes - gap) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

// Aligned by hand, because calloc is much cheaper than aligned_alloc and leaves pages untouched.
static void *allocate(size_t bytes) {
  char *allocation = calloc(1, sizeof(header) + bytes + LINE);
  if (!allocation) return NULL;
  ask_for_huge_pages(allocation, bytes);
  const size_t gap = -(uintptr_t)(allocation + sizeof(header)) % LINE;
  header *array = (header *)(allocation + gap);
  *array = (header){allocation, bytes};
  ASAN_POISON_MEMORY_REGION((char *)(array + 1) + bytes, LINE - gap);
  return array + 1;
}

void *s4j_array_new(size_t bytes) {
  void *used = is_worth_keeping(bytes) ? reuse(bytes) : NULL;
  return used ? used : allocate(bytes);
}

void s4j_array_free(void *data) {
  if (!data) return;
  header *array = (header *)data - 1;
  if (is_worth_keeping(array->bytes)) {
    keep(array);
  } else {
    free(array->allocation);
  }
}
