// A dense linear solver that calls dgetrf and dgetrs, as SUNLinSol_LapackDense does. The library is
// the one that the environment variable LAPACK_LIBRARY names, so none is needed to build.
#ifndef LAPACK_H
#define LAPACK_H

#include <sundials/sundials_linearsolver.h>

SUNLinearSolver lapack_solver_new(int size, SUNContext context);

#endif
