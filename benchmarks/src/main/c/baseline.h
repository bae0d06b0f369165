// A workload of the C baseline, which uses SUNDIALS as it comes: its serial vector, its own linear
// solvers and its own difference quotients.
#ifndef BASELINE_H
#define BASELINE_H

#include <stdbool.h>
#include <sundials/sundials_nvector.h>

typedef struct workload workload;
struct workload {
  const char *name;
  // Sets up, solves with the tolerances multiplied by `factor`, and frees. With `report`, prints
  // the steps and then every value of the result.
  void (*solve)(const workload *self, SUNContext context, double factor, bool report);
  const void *details;
};

// Each ends with an entry that has no name.
extern const workload ode_workloads[];
extern const workload dae_workloads[];
extern const workload root_workloads[];

void require(int flag);
void print_values(N_Vector vector);

#endif
