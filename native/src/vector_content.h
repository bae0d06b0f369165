// The inside of the vector, shared by its kernels.
#ifndef S4J_VECTOR_CONTENT_H
#define S4J_VECTOR_CONTENT_H

#include <s4j/vector.h>

#include "simd.h"
#include "upcall.h"

// One allocation. The data is padded to whole blocks, so that elementwise kernels need no remainder
// loop; the padding holds anything, and reductions leave it out.
typedef struct {
  struct _generic_N_Vector generic;
  s4j_bridge *bridge;
  void *allocation;
  sunindextype global_length;
  int length;
  int blocks;
  int number;  // By which Java knows it, from 1; given when it is first lent.
  bool serial;
  block data[];
} s4j_vector;

static inline s4j_vector *content(N_Vector v) { return (s4j_vector *)v; }
static inline block *blocks_of(N_Vector v) { return content(v)->data; }
static inline double *values_of(N_Vector v) { return (double *)content(v)->data; }
static inline int length_of(N_Vector v) { return content(v)->length; }

#define FOR_EACH_BLOCK(i, v) for (int i = 0, count_ = content(v)->blocks; i < count_; i++)

void s4j_install_elementwise(N_Vector_Ops ops);
void s4j_install_reductions(N_Vector_Ops ops);

// Returns the largest value of all the processes over which a vector is spread.
double s4j_global_max(N_Vector v, double local);

// weights = 1 / (relative |y| + absolute)
void s4j_vector_weigh(double relative, N_Vector absolute, N_Vector y, N_Vector weights);

#endif
