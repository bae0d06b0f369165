// Bratu's problem by KINSOL. Bratu.java holds the same one in Java.
#include <kinsol/kinsol.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "baseline.h"
#include "poisson.h"

enum { SIDE = 255, SIZE = SIDE * SIDE };
static const double LAMBDA = 6, OVER_SPACING_SQUARED = (SIDE + 1.0) * (SIDE + 1.0);

static int residual(N_Vector state, N_Vector result, void *data) {
  (void)data;
  const double *restrict u = NV_DATA_S(state);
  double *restrict f = NV_DATA_S(result);
  for (int row = 0, k = 0; row < SIDE; row++) {
    for (int column = 0; column < SIDE; column++, k++) {
      const double neighbours = (column > 0 ? u[k - 1] : 0) + (column < SIDE - 1 ? u[k + 1] : 0) +
                                (row > 0 ? u[k - SIDE] : 0) + (row < SIDE - 1 ? u[k + SIDE] : 0);
      f[k] = (4 * u[k] - neighbours) * OVER_SPACING_SQUARED - LAMBDA * exp(u[k]);
    }
  }
  return 0;
}

static int precondition(N_Vector u, N_Vector u_scale, N_Vector f, N_Vector f_scale, N_Vector v,
                        void *grids) {
  (void)u, (void)u_scale, (void)f, (void)f_scale;
  poisson_solve(grids, NV_DATA_S(v));
  return 0;
}

static void solve(const workload *self, SUNContext context, double factor, bool report) {
  (void)self;
  N_Vector state = N_VNew_Serial(SIZE, context), scale = N_VClone(state);
  N_VConst(0, state);
  N_VConst(1, scale);
  poisson_grid *grids = poisson_new(SIDE);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(state, SUN_PREC_RIGHT, 20, context);

  void *kinsol = KINCreate(context);
  require(KINInit(kinsol, residual, state));
  require(KINSetUserData(kinsol, grids));
  require(KINSetFuncNormTol(kinsol, factor * 1e-5));
  require(KINSetMaxNewtonStep(kinsol, 1e10));  // From a guess of zero, the default is 1.
  require(KINSetLinearSolver(kinsol, gmres, NULL));
  require(KINSetPreconditioner(kinsol, NULL, precondition));
  require(KINSol(kinsol, state, KIN_LINESEARCH, scale, scale));
  if (report) {
    long iterations;
    require(KINGetNumNonlinSolvIters(kinsol, &iterations));
    printf("%ld\n", iterations);
    print_values(state);
  }

  KINFree(&kinsol);
  SUNLinSolFree(gmres);
  poisson_free(grids);
  N_VDestroy(scale);
  N_VDestroy(state);
}

const workload root_workloads[] = {{"bratu-krylov", solve, NULL}, {NULL, NULL, NULL}};
