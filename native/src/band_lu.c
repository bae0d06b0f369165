// Gaussian elimination with partial pivoting on a band matrix. A solve is a chain in which each
// unknown waits for its neighbour, so that one is carried in a register and U has a unit diagonal.
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "lu.h"
#include "simd.h"

enum { NARROWEST_SCALED = 12 };

typedef struct {
  s4j_lu base;
  int size, lower, upper;
  int stride;  // Column j holds rows j - (upper + lower) to j + lower: exchanges widen U.
  int reach;   // How far above the diagonal U really reaches.
  int *pivot_rows;
  double *row_scales;  // What each row of a wide band is multiplied by; NULL for a narrow one.
  double entries[];
} band_lu;

static inline int least(int a, int b) { return a < b ? a : b; }

static inline double *diagonal(band_lu *lu, int j) {
  return lu->entries + (size_t)j * lu->stride + lu->upper + lu->lower;
}

// Too short for the compiler's vector loops to pay, as most bands are.
static inline void subtract(double *x, double factor, const double *of, int first, int last) {
  if (last - first < LANES) {
    for (int i = first; i <= last; i++) {
      x[i] -= factor * of[i];
      __asm__("");  // Keeps the loop scalar.
    }
  } else {
#pragma omp simd
    for (int i = first; i <= last; i++) x[i] -= factor * of[i];
  }
}

static void load(s4j_lu *base, double a, double b, const double *jacobian) {
  band_lu *lu = (band_lu *)base;
  for (int j = 0; j < lu->size; j++) {
    double *to = diagonal(lu, j);
    const double *from = jacobian + (size_t)j * (lu->lower + lu->upper + 1) + lu->upper;
    for (int i = -lu->upper - lu->lower; i <= lu->lower; i++)
      to[i] = i < -lu->upper ? 0 : b * from[i];
    to[0] += a;
  }
}

// An equation in small units would otherwise force exchanges, which double the width of U.
SIMD static void equilibrate(band_lu *lu) {
  double *restrict scales = lu->row_scales;
  for (int i = 0; i < lu->size; i++) scales[i] = DBL_MIN;
  for (int j = 0; j < lu->size; j++) {
    const double *column = diagonal(lu, j) - j;
    const int last = least(lu->size - 1, j + lu->lower);
    for (int i = j - least(j, lu->upper); i <= last; i++) {
      scales[i] = fabs(column[i]) > scales[i] ? fabs(column[i]) : scales[i];
    }
  }
  for (int i = 0; i < lu->size; i++) scales[i] = 1 / scales[i];
  for (int j = 0; j < lu->size; j++) {
    double *column = diagonal(lu, j) - j;
    const int last = least(lu->size - 1, j + lu->lower);
    for (int i = j - least(j, lu->upper); i <= last; i++) column[i] *= scales[i];
  }
}

SIMD static int factor(s4j_lu *base) {
  band_lu *lu = (band_lu *)base;
  if (lu->row_scales) equilibrate(lu);
  int last_column = 0;
  lu->reach = lu->upper;
  for (int k = 0; k < lu->size; k++) {
    double *pivots = diagonal(lu, k);
    const int below = least(lu->lower, lu->size - 1 - k);
    int offset = 0;
    for (int i = 1; i <= below; i++) offset = fabs(pivots[i]) > fabs(pivots[offset]) ? i : offset;
    const double reciprocal = 1 / pivots[offset];
    if (!isfinite(reciprocal) || reciprocal == 0) return S4J_REFUSED;
    lu->pivot_rows[k] = k + offset;
    pivots[offset] = pivots[0];
    pivots[0] = reciprocal;
    const int needed = least(lu->size - 1, k + offset + lu->upper);
    if (needed > last_column) last_column = needed;
    if (last_column - k > lu->reach) lu->reach = last_column - k;
    for (int j = k + 1; j <= last_column; j++) {
      double *in_row_k = diagonal(lu, j) - (j - k);
      const double of_u = in_row_k[offset] * reciprocal;
      in_row_k[offset] = in_row_k[0];
      in_row_k[0] = of_u;
      if (of_u != 0) subtract(in_row_k, of_u, pivots, 1, below);
    }
    for (int i = 1; i <= below; i++) pivots[i] *= reciprocal;
  }
  return S4J_GOOD;
}

SIMD static void solve(s4j_lu *base, double *x) {
  band_lu *lu = (band_lu *)base;
  const int last = lu->size - 1, lower = lu->lower, reach = lu->reach, stride = lu->stride;
  if (last < 0) return;
  const double *column = diagonal(lu, 0);
  for (int i = 0; lu->row_scales && i <= last; i++) x[i] *= lu->row_scales[i];
  double current = x[0];
  for (int k = 0; k < last; k++, column += stride) {
    const int row = lu->pivot_rows[k];
    if (row != k) {
      const double held = x[row];
      x[row] = current;
      current = held;
    }
    x[k] = current * column[0];
    subtract(x + k, current, column, 2, least(lower, last - k));
    current = lower > 0 ? x[k + 1] - column[1] * current : x[k + 1];
  }
  x[last] = current *= column[0];
  for (int k = last; reach > 0 && k > 0; k--, column -= stride) {
    subtract(x + k, current, column, -least(reach, k), -2);
    x[k - 1] = current = x[k - 1] - column[-1] * current;
  }
}

static void release(s4j_lu *base) {
  free(((band_lu *)base)->pivot_rows);
  free(base);
}

s4j_lu *s4j_band_lu_new(int size, int lower, int upper) {
  const int stride = 2 * lower + upper + 1;
  const bool scaled = lower >= NARROWEST_SCALED;
  const size_t bytes = sizeof(band_lu) + sizeof(double) * ((size_t)stride + scaled) * size;
  band_lu *lu = malloc(bytes);
  int *pivot_rows = malloc(sizeof(int) * (size + 1));
  if (!lu || !pivot_rows) {
    free(lu);
    free(pivot_rows);
    return NULL;
  }
  *lu = (band_lu){
      {load, factor, solve, release, bytes, false},       size, lower, upper, stride, 0, pivot_rows,
      scaled ? lu->entries + (size_t)stride * size : NULL};
  return &lu->base;
}
