// Gaussian elimination with partial pivoting, for small systems and where LAPACK is absent.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lu.h"
#include "simd.h"

// Columns are eliminated this many at a time, so that the rest passes through the cache less often.
enum { PANEL = 4 };

static inline double *column(const s4j_dense_lu *lu, int j) {
  return lu->entries + (size_t)j * lu->stride;
}

SIMD static void load(s4j_lu *base, double a, double b, const double *jacobian) {
  s4j_dense_lu *lu = (s4j_dense_lu *)base;
  for (int j = 0; j < lu->size; j++) {
    double *restrict to = column(lu, j);
    const double *restrict from = jacobian + (size_t)j * lu->size;
    for (int i = 0; i < lu->size; i++) to[i] = b * from[i];
    to[j] += a;
  }
}

static inline void swap(double *x, int i, int j) {
  double held = x[i];
  x[i] = x[j];
  x[j] = held;
}

static inline void subtract(double *restrict x, double factor, const double *restrict of, int from,
                            int to) {
  for (int i = from; i < to; i++) x[i] -= factor * of[i];
}

// Applies the inverse of a panel of L to x.
static inline void eliminate_panel(const s4j_dense_lu *lu, int first, double *restrict x) {
  const double *c0 = column(lu, first), *c1 = c0 + lu->stride;
  const double *c2 = c1 + lu->stride, *c3 = c2 + lu->stride;
  const double x0 = x[first];
  const double x1 = x[first + 1] -= c0[first + 1] * x0;
  const double x2 = x[first + 2] -= c0[first + 2] * x0 + c1[first + 2] * x1;
  const double x3 = x[first + 3] -= c0[first + 3] * x0 + c1[first + 3] * x1 + c2[first + 3] * x2;
  for (int i = first + PANEL; i < lu->size; i++) {
    x[i] -= c0[i] * x0 + c1[i] * x1 + c2[i] * x2 + c3[i] * x3;
  }
}

SIMD static int factor(s4j_lu *base) {
  s4j_dense_lu *lu = (s4j_dense_lu *)base;
  const int size = lu->size;
  for (int first = 0; first < size; first += PANEL) {
    const int end = first + PANEL < size ? first + PANEL : size;
    for (int k = first; k < end; k++) {
      double *pivots = column(lu, k);
      int row = k;
      for (int i = k + 1; i < size; i++) row = fabs(pivots[i]) > fabs(pivots[row]) ? i : row;
      const double reciprocal = 1 / pivots[row];
      if (!isfinite(reciprocal) || reciprocal == 0) return S4J_REFUSED;
      lu->pivot_rows[k] = row;
      for (int j = 0; row != k && j < size; j++) swap(column(lu, j), k, row);
      pivots[k] = reciprocal;
      for (int i = k + 1; i < size; i++) pivots[i] *= reciprocal;
      for (int j = k + 1; j < end; j++)
        subtract(column(lu, j), column(lu, j)[k], pivots, k + 1, size);
    }
    for (int j = end; j < size; j++) eliminate_panel(lu, first, column(lu, j));
  }
  return S4J_GOOD;
}

SIMD static void solve(s4j_lu *base, double *x) {
  const s4j_dense_lu *lu = (s4j_dense_lu *)base;
  const int size = lu->size;
  for (int k = 0; k < size; k++) {
    if (lu->pivot_rows[k] != k) swap(x, k, lu->pivot_rows[k]);
  }
  for (int k = 0; k < size - 1; k++) subtract(x, x[k], column(lu, k), k + 1, size);
  for (int k = size - 1; k >= 0; k--) subtract(x, x[k] *= column(lu, k)[k], column(lu, k), 0, k);
}

static void release(s4j_lu *base) {
  s4j_dense_lu *lu = (s4j_dense_lu *)base;
  free(lu->pivot_rows);
  free(lu->entries);
  free(lu);
}

s4j_lu *s4j_dense_lu_new(int size) {
  s4j_dense_lu *lu = calloc(1, sizeof *lu);
  if (!lu) return NULL;
  lu->size = size;
  lu->stride = (size + LANES - 1) / LANES * LANES;
  lu->base = (s4j_lu){load, factor, solve, release, sizeof(double) * lu->stride * size, false};
  lu->pivot_rows = malloc(sizeof(int) * size);
  lu->entries = aligned_alloc(sizeof(block), lu->base.bytes);
  if (!lu->pivot_rows || !lu->entries) {
    release(&lu->base);
    return NULL;
  }
  return &lu->base;
}
