#include "lapack.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunmatrix/sunmatrix_dense.h>

static void (*dgetrf)(const int *rows, const int *columns, double *a, const int *stride,
                      int *pivots, int *info);
static void (*dgetrs)(const char *transpose, const int *size, const int *count, const double *a,
                      const int *stride, const int *pivots, double *b, const int *b_stride,
                      int *info);

static void load(void) {
  const char *path = getenv("LAPACK_LIBRARY");
  void *library = path ? dlopen(path, RTLD_NOW) : NULL;
  if (library && (dgetrf = dlsym(library, "dgetrf_")) && (dgetrs = dlsym(library, "dgetrs_")))
    return;
  fprintf(stderr, "no LAPACK: %s\n", path ? dlerror() : "LAPACK_LIBRARY is not set");
  exit(EXIT_FAILURE);
}

static SUNLinearSolver_Type type(SUNLinearSolver self) {
  (void)self;
  return SUNLINEARSOLVER_DIRECT;
}

static int factor(SUNLinearSolver self, SUNMatrix matrix) {
  const int size = SM_ROWS_D(matrix);
  int info;
  dgetrf(&size, &size, SM_DATA_D(matrix), &size, self->content, &info);
  return info == 0 ? SUNLS_SUCCESS : SUNLS_LUFACT_FAIL;
}

static int solve(SUNLinearSolver self, SUNMatrix matrix, N_Vector x, N_Vector b, double tolerance) {
  (void)tolerance;
  const int size = SM_ROWS_D(matrix), one = 1;
  int info;
  N_VScale(1, b, x);
  dgetrs("N", &size, &one, SM_DATA_D(matrix), &size, self->content, N_VGetArrayPointer(x), &size,
         &info);
  return info == 0 ? SUNLS_SUCCESS : SUNLS_PACKAGE_FAIL_UNREC;
}

SUNLinearSolver lapack_solver_new(int size, SUNContext context) {
  if (!dgetrs) load();
  SUNLinearSolver solver = SUNLinSolNewEmpty(context);
  solver->content = malloc(size * sizeof(int));  // The pivots, which SUNLinSolFree frees.
  solver->ops->gettype = type;
  solver->ops->setup = factor;
  solver->ops->solve = solve;
  return solver;
}
