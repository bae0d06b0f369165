#include <cvodes/cvodes.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "baseline.h"
#include "lapack.h"
#include "models.h"

typedef struct {
  const ode_model *model;
  enum { BY_DENSE_LU, BY_LAPACK, BY_BAND_LU, BY_GMRES, BY_FIXED_POINT } corrector;
  double end_time, relative, absolute;
  bool sensitivities;
} ode_details;

static int right_hand_side(double t, N_Vector y, N_Vector ydot, void *data) {
  (void)t;
  const ode_model *model = data;
  model->derive(NV_DATA_S(y), model->parameters, NV_DATA_S(ydot));
  return 0;
}

static void solve(const workload *self, SUNContext context, double factor, bool report) {
  const ode_details *task = self->details;
  ode_model model = *task->model;  // A copy, because CVODES perturbs the parameters.
  N_Vector state = N_VNew_Serial(model.size, context);
  model.initialise(NV_DATA_S(state));

  void *cvodes = CVodeCreate(task->corrector == BY_FIXED_POINT ? CV_ADAMS : CV_BDF, context);
  require(CVodeInit(cvodes, right_hand_side, 0, state));
  require(CVodeSetUserData(cvodes, &model));
  require(CVodeSStolerances(cvodes, factor * task->relative, factor * task->absolute));
  require(CVodeSetMaxNumSteps(cvodes, -1));

  SUNMatrix matrix = NULL;
  SUNLinearSolver linear_solver = NULL;
  SUNNonlinearSolver iteration = NULL;
  switch (task->corrector) {
    case BY_DENSE_LU:
      matrix = SUNDenseMatrix(model.size, model.size, context);
      linear_solver = SUNLinSol_Dense(state, matrix, context);
      break;
    case BY_LAPACK:
      matrix = SUNDenseMatrix(model.size, model.size, context);
      linear_solver = lapack_solver_new(model.size, context);
      break;
    case BY_BAND_LU:
      matrix = SUNBandMatrix(model.size, 2, 2, context);
      linear_solver = SUNLinSol_Band(state, matrix, context);
      break;
    case BY_GMRES:
      linear_solver = SUNLinSol_SPGMR(state, SUN_PREC_NONE, 5, context);
      break;
    case BY_FIXED_POINT:
      iteration = SUNNonlinSol_FixedPoint(state, 0, context);
      break;
  }
  require(iteration ? CVodeSetNonlinearSolver(cvodes, iteration)
                    : CVodeSetLinearSolver(cvodes, linear_solver, matrix));

  const int count = task->sensitivities ? model.parameter_count : 0;
  N_Vector *columns = count ? N_VCloneVectorArray(count, state) : NULL;
  if (count) {
    require(N_VConstVectorArray(count, 0, columns));
    require(CVodeSensInit(cvodes, count, CV_STAGGERED, NULL, columns));
    require(CVodeSetSensParams(cvodes, model.parameters, model.parameters, NULL));
    require(CVodeSensEEtolerances(cvodes));
    require(CVodeSetSensErrCon(cvodes, SUNTRUE));
  }

  double reached;
  require(CVode(cvodes, task->end_time, state, &reached, CV_NORMAL));
  if (report) {
    long steps;
    require(CVodeGetNumSteps(cvodes, &steps));
    printf("%ld\n", steps);
    print_values(state);
    if (count) require(CVodeGetSens(cvodes, &reached, columns));
    for (int column = 0; column < count; column++) print_values(columns[column]);
  }

  CVodeFree(&cvodes);
  SUNNonlinSolFree(iteration);
  SUNLinSolFree(linear_solver);
  SUNMatDestroy(matrix);
  N_VDestroyVectorArray(columns, count);
  N_VDestroy(state);
}

const workload ode_workloads[] = {
    {"robertson", solve, &(ode_details){&robertson, BY_DENSE_LU, 4e7, 1e-8, 1e-14, false}},
    {"robertson-sens", solve, &(ode_details){&robertson, BY_DENSE_LU, 4e7, 1e-5, 1e-10, true}},
    {"band", solve, &(ode_details){&brusselator_line, BY_BAND_LU, 10, 1e-6, 1e-9, false}},
    {"band-sens", solve, &(ode_details){&brusselator_line, BY_BAND_LU, 10, 1e-6, 1e-9, true}},
    {"dense", solve, &(ode_details){&mean_field, BY_DENSE_LU, 10, 1e-6, 1e-9, false}},
    {"krylov", solve, &(ode_details){&brusselator_torus, BY_GMRES, 10, 1e-6, 1e-9, false}},
    {"adams", solve, &(ode_details){&lorenz96, BY_FIXED_POINT, 1, 1e-8, 1e-10, false}},
    {"dense-lapack", solve, &(ode_details){&mean_field, BY_LAPACK, 10, 1e-6, 1e-9, false}},
    {"HIRES", solve, &(ode_details){&hires, BY_DENSE_LU, 321.8122, 1e-10, 1e-14, false}},
    {"VDPOL", solve, &(ode_details){&vdpol, BY_DENSE_LU, 2, 1e-10, 1e-10, false}},
    {"PLEI", solve, &(ode_details){&plei, BY_FIXED_POINT, 3, 1e-10, 1e-14, false}},
    {NULL, NULL, NULL},
};
