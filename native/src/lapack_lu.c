// The dense factorization by OpenBLAS, which is loaded at run time if the application has it.
#include <dlfcn.h>
#include <math.h>
#include <pthread.h>

#include "lu.h"

static void (*dgetrf)(const int *rows, const int *columns, double *a, const int *stride,
                      int *pivots, int *info);
static int (*get_threads)(void);
static void (*set_threads)(int);

const char *s4j_load_lapack(const char *path) {
  void *library = dlopen(path, RTLD_NOW);
  if (!library) return dlerror();
  dgetrf = dlsym(library, "dgetrf_");
  get_threads = dlsym(library, "openblas_get_num_threads");
  set_threads = dlsym(library, "openblas_set_num_threads");
  return dgetrf && get_threads && set_threads ? NULL : "it is not OpenBLAS with LAPACK";
}

// OpenBLAS' threaded LU overflows a JVM thread's stack. Its thread count belongs to the whole
// process, so the first factorization to begin lowers it and the last to end puts it back.
static void count_factorization(int change) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  static int running, threads_before;
  pthread_mutex_lock(&lock);
  if (running == 0) threads_before = get_threads();
  running += change;
  set_threads(running > 0 ? 1 : threads_before);
  pthread_mutex_unlock(&lock);
}

// Leaves the factors as the plain solve expects them.
static int factor(s4j_lu *base) {
  s4j_dense_lu *lu = (s4j_dense_lu *)base;
  int info = 0;
  count_factorization(1);
  dgetrf(&lu->size, &lu->size, lu->entries, &lu->stride, lu->pivot_rows, &info);
  count_factorization(-1);
  for (int k = 0; info == 0 && k < lu->size; k++) {
    double *pivot = &lu->entries[(size_t)k * lu->stride + k];
    *pivot = 1 / *pivot;
    lu->pivot_rows[k]--;
    info = !isfinite(*pivot) || *pivot == 0;
  }
  return info == 0 ? S4J_GOOD : S4J_REFUSED;
}

s4j_lu *s4j_lapack_lu_new(int size) {
  s4j_lu *lu = s4j_dense_lu_new(size);
  if (lu) lu->factor = factor;
  return lu;
}
