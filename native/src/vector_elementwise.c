// The vector's elementwise operations. An output may be one of the inputs.
#include <math.h>

#include "vector_content.h"

#define MAGNITUDE(x) ((block)((bits)(x)&0x7fffffffffffffffLL))

SIMD static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = a * blocks_of(x)[i] + b * blocks_of(y)[i];
}

SIMD static void constant(double c, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = (block){c, c, c, c, c, c, c, c};
}

SIMD static void product(N_Vector x, N_Vector y, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = blocks_of(x)[i] * blocks_of(y)[i];
}

SIMD static void quotient(N_Vector x, N_Vector y, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = blocks_of(x)[i] / blocks_of(y)[i];
}

SIMD static void scale(double c, N_Vector x, N_Vector z) {
  if (c == 1 && x == z) return;
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = c * blocks_of(x)[i];
}

SIMD static void magnitude(N_Vector x, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = MAGNITUDE(blocks_of(x)[i]);
}

SIMD static void reciprocal(N_Vector x, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = 1 / blocks_of(x)[i];
}

SIMD static void add_constant(N_Vector x, double c, N_Vector z) {
  FOR_EACH_BLOCK (i, z) blocks_of(z)[i] = blocks_of(x)[i] + c;
}

static void compare(double c, N_Vector x, N_Vector z) {
  for (int i = 0; i < length_of(z); i++) values_of(z)[i] = fabs(values_of(x)[i]) >= c;
}

SIMD static int linear_combination(int count, double *c, N_Vector *x, N_Vector z) {
  FOR_EACH_BLOCK (i, z) {
    block sum = c[0] * blocks_of(x[0])[i];
    for (int j = 1; j < count; j++) sum += c[j] * blocks_of(x[j])[i];
    blocks_of(z)[i] = sum;
  }
  return 0;
}

SIMD static int scale_add_multi(int count, double *a, N_Vector x, N_Vector *y, N_Vector *z) {
  for (int j = 0; j < count; j++) {
    const double factor = a[j];
    const block *addend = blocks_of(y[j]);
    block *sum = blocks_of(z[j]);
    FOR_EACH_BLOCK (i, x) sum[i] = factor * blocks_of(x)[i] + addend[i];
  }
  return 0;
}

static int linear_sum_array(int count, double a, N_Vector *x, double b, N_Vector *y, N_Vector *z) {
  for (int k = 0; k < count; k++) linear_sum(a, x[k], b, y[k], z[k]);
  return 0;
}

static int scale_array(int count, double *c, N_Vector *x, N_Vector *z) {
  for (int k = 0; k < count; k++) scale(c[k], x[k], z[k]);
  return 0;
}

static int constant_array(int count, double c, N_Vector *z) {
  for (int k = 0; k < count; k++) constant(c, z[k]);
  return 0;
}

static int scale_add_multi_array(int count, int sums, double *a, N_Vector *x, N_Vector **y,
                                 N_Vector **z) {
  for (int k = 0; k < count; k++) {
    for (int j = 0; j < sums; j++) linear_sum(a[j], x[k], 1, y[j][k], z[j][k]);
  }
  return 0;
}

static int linear_combination_array(int count, int terms, double *c, N_Vector **x, N_Vector *z) {
  for (int k = 0; k < count; k++) {
    scale(c[0], x[0][k], z[k]);
    for (int j = 1; j < terms; j++) linear_sum(c[j], x[j][k], 1, z[k], z[k]);
  }
  return 0;
}

SIMD static void weigh(double relative, N_Vector absolute, N_Vector y, N_Vector weights) {
  FOR_EACH_BLOCK (i, y) {
    blocks_of(weights)[i] = 1 / (relative * MAGNITUDE(blocks_of(y)[i]) + blocks_of(absolute)[i]);
  }
}

void s4j_vector_weigh(double relative, N_Vector absolute, N_Vector y, N_Vector weights) {
  weigh(relative, absolute, y, weights);
}

void s4j_install_elementwise(N_Vector_Ops ops) {
  ops->nvlinearsum = linear_sum;
  ops->nvconst = constant;
  ops->nvprod = product;
  ops->nvdiv = quotient;
  ops->nvscale = scale;
  ops->nvabs = magnitude;
  ops->nvinv = reciprocal;
  ops->nvaddconst = add_constant;
  ops->nvcompare = compare;
  ops->nvlinearcombination = linear_combination;
  ops->nvscaleaddmulti = scale_add_multi;
  ops->nvlinearsumvectorarray = linear_sum_array;
  ops->nvscalevectorarray = scale_array;
  ops->nvconstvectorarray = constant_array;
  ops->nvscaleaddmultivectorarray = scale_add_multi_array;
  ops->nvlinearcombinationvectorarray = linear_combination_array;
}
