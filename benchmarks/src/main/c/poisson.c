#include "poisson.h"

#include <stdlib.h>
#include <string.h>

struct poisson_grid {
  int side, stride;
  double *solution, *source;
  poisson_grid *coarser;
};

poisson_grid *poisson_new(int side) {
  const int stride = side + 2;
  poisson_grid *grid = malloc(sizeof *grid);
  *grid = (poisson_grid){side, stride, calloc(stride * stride, sizeof(double)),
                         calloc(stride * stride, sizeof(double)),
                         side > 1 ? poisson_new(side / 2) : NULL};
  return grid;
}

void poisson_free(poisson_grid *grid) {
  if (grid->coarser) poisson_free(grid->coarser);
  free(grid->solution);
  free(grid->source);
  free(grid);
}

static double neighbours(const poisson_grid *grid, int k) {
  const double *x = grid->solution;
  return x[k - 1] + x[k + 1] + x[k - grid->stride] + x[k + grid->stride];
}

static double residual(const poisson_grid *grid, int k) {
  return grid->source[k] + neighbours(grid, k) - 4 * grid->solution[k];
}

static void relax(poisson_grid *grid, int colour) {
  for (int row = 1; row <= grid->side; row++) {
    const int first = row * grid->stride;
    for (int k = first + 2 - (row + colour) % 2; k <= first + grid->side; k += 2) {
      grid->solution[k] = (grid->source[k] + neighbours(grid, k)) / 4;
    }
  }
}

static void restrict_residual(const poisson_grid *fine, poisson_grid *coarse) {
  const int up = fine->stride;
  for (int row = 1; row <= coarse->side; row++) {
    for (int column = 1; column <= coarse->side; column++) {
      const int k = 2 * (row * up + column);
      const double corners = residual(fine, k - up - 1) + residual(fine, k - up + 1) +
                             residual(fine, k + up - 1) + residual(fine, k + up + 1);
      coarse->source[row * coarse->stride + column] = residual(fine, k) + corners / 4;
    }
  }
}

static void interpolate(poisson_grid *fine, const poisson_grid *coarse) {
  for (int row = 0; row <= coarse->side; row++) {
    const double *below = coarse->solution + row * coarse->stride, *above = below + coarse->stride;
    for (int c = 0; c <= coarse->side; c++) {
      double *x = fine->solution + 2 * (row * fine->stride + c);
      x[0] += below[c];
      x[fine->stride + 1] += (below[c] + below[c + 1] + above[c] + above[c + 1]) / 4;
    }
  }
}

static void cycle(poisson_grid *grid) {
  memset(grid->solution, 0, sizeof(double) * grid->stride * grid->stride);
  relax(grid, 0);
  relax(grid, 1);
  if (grid->coarser) {
    restrict_residual(grid, grid->coarser);
    cycle(grid->coarser);
    interpolate(grid, grid->coarser);
  }
  relax(grid, 1);
  relax(grid, 0);
}

void poisson_solve(poisson_grid *grid, double *vector) {
  const int side = grid->side;
  for (int row = 0; row < side; row++) {
    memcpy(grid->source + (row + 1) * grid->stride + 1, vector + row * side, sizeof(double) * side);
  }
  cycle(grid);
  const double spacing_squared = 1 / ((side + 1.0) * (side + 1.0));
  for (int row = 0; row < side; row++) {
    const double *x = grid->solution + (row + 1) * grid->stride + 1;
    for (int column = 0; column < side; column++)
      vector[row * side + column] = spacing_squared * x[column];
  }
}
