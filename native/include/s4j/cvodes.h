// The trampolines through which CVODES calls Java. All else goes to CVODES directly.
#ifndef S4J_CVODES_H
#define S4J_CVODES_H

#include <cvodes/cvodes.h>
#include <s4j/bridge.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct s4j_cvodes s4j_cvodes;

// Creates CVODES' memory for a multistep family, initialised with the trampoline for f.
s4j_cvodes *s4j_cvodes_new(s4j_bridge *bridge, int family, int max_order, N_Vector y, int columns);
void s4j_cvodes_free(s4j_cvodes *solver);
void *s4j_cvodes_memory(s4j_cvodes *solver);

// Readies the state (block 0) or a sensitivity for a new run. The vector stays the caller's.
void s4j_cvodes_start_block(s4j_cvodes *solver, int block, double relative, N_Vector absolute);

// These attach further trampolines, and return a flag of CVODES. With `pass_rate`, sensitivity
// callbacks also get the value of f.
int s4j_cvodes_use_sensitivities(s4j_cvodes *solver, int corrector, N_Vector *s, int pass_rate);
int s4j_cvodes_use_quadratures(s4j_cvodes *solver, N_Vector q);
int s4j_cvodes_use_quadrature_sensitivities(s4j_cvodes *solver, N_Vector *sq);
int s4j_cvodes_use_direct_solver(s4j_cvodes *solver);
int s4j_cvodes_use_preconditioners(s4j_cvodes *solver);
int s4j_cvodes_use_product(s4j_cvodes *solver);

// Takes one step in a direction, and returns the flag of CVode.
int s4j_cvodes_step(s4j_cvodes *solver, double direction);
double s4j_cvodes_time(s4j_cvodes *solver);

// Returns how many step attempts of this run a column's corrector or error test has failed.
long s4j_cvodes_failures_caused_by(s4j_cvodes *solver, int column);

#ifdef __cplusplus
}
#endif
#endif
