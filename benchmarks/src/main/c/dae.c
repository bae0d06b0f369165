// The differential-algebraic workloads. Daes.java holds the same problems in Java.
#include <idas/idas.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "baseline.h"

enum { SIDE = 50 };

typedef struct {
  int size;
  int bandwidth;  // 0 for a dense matrix.
  void (*initialise)(double *y, double *is_differential);
  IDAResFn residual;
  double end_time, relative, absolute;
} dae_details;

static void start_robertson(double *y, double *is_differential) {
  y[0] = is_differential[0] = is_differential[1] = 1;
}

static int robertson_residual(double t, N_Vector state, N_Vector slope, N_Vector out, void *data) {
  (void)t, (void)data;
  const double *y = NV_DATA_S(state), *yp = NV_DATA_S(slope);
  double *residual = NV_DATA_S(out);
  const double net = 0.04 * y[0] - 1e4 * y[1] * y[2];
  residual[0] = yp[0] + net;
  residual[1] = yp[1] - net + 3e7 * y[1] * y[1];
  residual[2] = y[0] + y[1] + y[2] - 1;
  return 0;
}

static void start_heat(double *u, double *is_differential) {
  for (int row = 1; row < SIDE - 1; row++) {
    for (int column = 1; column < SIDE - 1; column++) {
      u[row * SIDE + column] = sin(M_PI * column / (SIDE - 1)) * sin(M_PI * row / (SIDE - 1));
      is_differential[row * SIDE + column] = 1;
    }
  }
}

static int heat_residual(double t, N_Vector state, N_Vector slope, N_Vector out, void *data) {
  (void)t, (void)data;
  const double *restrict u = NV_DATA_S(state), *restrict up = NV_DATA_S(slope);
  double *restrict residual = NV_DATA_S(out);
  const double scale = (SIDE - 1.0) * (SIDE - 1.0);
  memcpy(residual, u, SIDE * SIDE * sizeof *u);
  for (int row = 1; row < SIDE - 1; row++) {
    for (int k = row * SIDE + 1; k < (row + 1) * SIDE - 1; k++) {
      residual[k] = up[k] - scale * ((u[k - 1] - 2 * u[k] + u[k + 1]) +
                                     0.5 * (u[k - SIDE] - 2 * u[k] + u[k + SIDE]));
    }
  }
  return 0;
}

static void solve(const workload *self, SUNContext context, double factor, bool report) {
  const dae_details *task = self->details;
  N_Vector state = N_VNew_Serial(task->size, context);
  N_Vector slope = N_VClone(state), is_differential = N_VClone(state);
  N_VConst(0, state);
  N_VConst(0, slope);
  N_VConst(0, is_differential);
  task->initialise(NV_DATA_S(state), NV_DATA_S(is_differential));

  void *idas = IDACreate(context);
  require(IDAInit(idas, task->residual, 0, state, slope));
  require(IDASStolerances(idas, factor * task->relative, factor * task->absolute));
  require(IDASetMaxNumSteps(idas, -1));
  require(IDASetId(idas, is_differential));
  SUNMatrix matrix = task->bandwidth
                         ? SUNBandMatrix(task->size, task->bandwidth, task->bandwidth, context)
                         : SUNDenseMatrix(task->size, task->size, context);
  SUNLinearSolver linear_solver = task->bandwidth ? SUNLinSol_Band(state, matrix, context)
                                                  : SUNLinSol_Dense(state, matrix, context);
  require(IDASetLinearSolver(idas, linear_solver, matrix));

  double reached;
  require(IDACalcIC(idas, IDA_YA_YDP_INIT, 1e-3));
  require(IDASolve(idas, task->end_time, &reached, state, slope, IDA_NORMAL));
  if (report) {
    long steps;
    require(IDAGetNumSteps(idas, &steps));
    printf("%ld\n", steps);
    print_values(state);
  }

  IDAFree(&idas);
  SUNLinSolFree(linear_solver);
  SUNMatDestroy(matrix);
  N_VDestroy(is_differential);
  N_VDestroy(slope);
  N_VDestroy(state);
}

const workload dae_workloads[] = {
    {"robertson-dae", solve,
     &(dae_details){3, 0, start_robertson, robertson_residual, 4e7, 1e-6, 1e-10}},
    {"heat-dae", solve,
     &(dae_details){SIDE * SIDE, SIDE, start_heat, heat_residual, 0.3, 1e-6, 1e-9}},
    {NULL, NULL, NULL},
};
