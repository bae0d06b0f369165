// One multigrid V-cycle for the five-point Laplacian. PoissonCycle.java is the same one in Java.
#ifndef POISSON_H
#define POISSON_H

typedef struct poisson_grid poisson_grid;

poisson_grid *poisson_new(int side);
void poisson_free(poisson_grid *grid);

// Overwrites a source with the approximate solution.
void poisson_solve(poisson_grid *grid, double *vector);

#endif
