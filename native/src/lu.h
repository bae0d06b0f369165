// What every factorization offers. Each embeds this as its first member.
#ifndef S4J_LU_H
#define S4J_LU_H

#include <s4j/linear.h>
#include <stdbool.h>
#include <stddef.h>

struct s4j_lu {
  // Copies in a I + b J. It runs while the JVM holds J still, so it does nothing more.
  void (*load)(s4j_lu *lu, double a, double b, const double *jacobian);
  // Returns S4J_REFUSED if the matrix is singular, and S4J_FATAL if memory is short.
  int (*factor)(s4j_lu *lu);
  void (*solve)(s4j_lu *lu, double *x);
  void (*free)(s4j_lu *lu);
  size_t bytes;
  bool keeps_pivots;  // Whether the next factorization may use those of the last.
};

// A full matrix by columns, which LAPACK shares with the plain factorization.
typedef struct {
  s4j_lu base;
  int size;
  int stride;  // Columns are padded to whole cache lines.
  int *pivot_rows;
  double *entries;
} s4j_dense_lu;

#endif
