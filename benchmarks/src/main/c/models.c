#include "models.h"

#include <math.h>

enum { LINE_CELLS = 500, POOL_COUNT = 400, TORUS_SIDE = 128, RING_SITES = 1000 };

static void robertson_start(double *y) {
  for (int i = 0; i < 3; i++) y[i] = i == 0;
}

static void robertson_rates(const double *restrict y, const double *restrict k,
                            double *restrict ydot) {
  const double gain = k[1] * y[1] * y[2] - k[0] * y[0];
  const double loss = k[2] * y[1] * y[1];
  ydot[0] = gain;
  ydot[1] = -gain - loss;
  ydot[2] = loss;
}

const ode_model robertson = {3, 3, {0.04, 1e4, 3e7}, robertson_start, robertson_rates};

static inline double activator_rate(double u, double v, const double *p) {
  return p[0] + u * u * v - (p[1] + 1) * u;
}

static inline double inhibitor_rate(double u, double v, const double *p) {
  return p[1] * u - u * u * v;
}

static void line_start(double *y) {
  for (int cell = 1; cell <= LINE_CELLS; cell++) {
    *y++ = 1 + sin(2 * M_PI * cell / (LINE_CELLS + 1));
    *y++ = 3;
  }
}

static inline void line_cell(const double *west, const double *here, const double *east,
                             const double *p, double *restrict ydot) {
  const double diffusion = p[2] * (LINE_CELLS + 1.0) * (LINE_CELLS + 1.0);
  ydot[0] = activator_rate(here[0], here[1], p) + diffusion * (west[0] - 2 * here[0] + east[0]);
  ydot[1] = inhibitor_rate(here[0], here[1], p) + diffusion * (west[1] - 2 * here[1] + east[1]);
}

static void line_rates(const double *restrict y, const double *restrict p, double *restrict ydot) {
  static const double wall[] = {1, 3};
  const int last = 2 * LINE_CELLS - 2;
  line_cell(wall, y, y + 2, p, ydot);
  for (int at = 2; at < last; at += 2) line_cell(y + at - 2, y + at, y + at + 2, p, ydot + at);
  line_cell(y + last - 2, y + last, wall, p, ydot + last);
}

const ode_model brusselator_line = {2 * LINE_CELLS, 3, {1, 3, 0.02}, line_start, line_rates};

static void pools_start(double *y) {
  for (int pool = 0; pool < POOL_COUNT; pool++) y[pool] = 1 + sin(pool) / 2;
}

static void pools_rates(const double *restrict y, const double *restrict p, double *restrict ydot) {
  double average = 0;
  for (int pool = 0; pool < POOL_COUNT; pool++) average += y[pool] / POOL_COUNT;
  double speed = 1;
  for (int pool = 0; pool < POOL_COUNT; pool++) {
    ydot[pool] = speed * (p[0] * average - y[pool] - p[1] * y[pool] * y[pool]) + p[2];
    speed *= 1.035;
  }
}

const ode_model mean_field = {POOL_COUNT, 3, {2, 0.5, 0.1}, pools_start, pools_rates};

enum { TORUS_CELLS = TORUS_SIDE * TORUS_SIDE };

static void torus_start(double *y) {
  for (int cell = 0; cell < TORUS_CELLS; cell++) {
    y[cell] = 1 + sin(2 * M_PI * (cell / TORUS_SIDE) / TORUS_SIDE) / 2;
    y[TORUS_CELLS + cell] = 3 + cos(2 * M_PI * (cell % TORUS_SIDE) / TORUS_SIDE);
  }
}

static inline void torus_cell(const double *restrict u, int at, int west, int east, int north,
                              int south, const double *restrict p, double *restrict ydot) {
  const double diffusion = p[2] * TORUS_SIDE * TORUS_SIDE;
  const double *v = u + TORUS_CELLS;
  ydot[at] = activator_rate(u[at], v[at], p) +
             diffusion * (u[at + west] + u[at + east] + u[at + north] + u[at + south] - 4 * u[at]);
  ydot[TORUS_CELLS + at] =
      inhibitor_rate(u[at], v[at], p) +
      diffusion * (v[at + west] + v[at + east] + v[at + north] + v[at + south] - 4 * v[at]);
}

static void torus_rates(const double *restrict y, const double *restrict p, double *restrict ydot) {
  for (int first = 0; first < TORUS_CELLS; first += TORUS_SIDE) {
    const int north = (first + TORUS_SIDE) % TORUS_CELLS - first;
    const int south = (first + TORUS_CELLS - TORUS_SIDE) % TORUS_CELLS - first;
    const int last = first + TORUS_SIDE - 1;
    torus_cell(y, first, TORUS_SIDE - 1, 1, north, south, p, ydot);
    for (int at = first + 1; at < last; at++) torus_cell(y, at, -1, 1, north, south, p, ydot);
    torus_cell(y, last, -1, 1 - TORUS_SIDE, north, south, p, ydot);
  }
}

const ode_model brusselator_torus = {2 * TORUS_CELLS, 3, {1, 3.4, 0.002}, torus_start, torus_rates};

static void ring_start(double *y) {
  for (int site = 0; site < RING_SITES; site++) y[site] = 8 + sin(site);
}

static inline double ring_site(const double *y, int back2, int back, int here, int ahead,
                               double forcing) {
  return (y[ahead] - y[back2]) * y[back] - y[here] + forcing;
}

static void ring_rates(const double *restrict y, const double *restrict p, double *restrict ydot) {
  const int last = RING_SITES - 1;
  ydot[0] = ring_site(y, last - 1, last, 0, 1, p[0]);
  ydot[1] = ring_site(y, last, 0, 1, 2, p[0]);
  for (int at = 2; at < last; at++) ydot[at] = ring_site(y, at - 2, at - 1, at, at + 1, p[0]);
  ydot[last] = ring_site(y, last - 2, last - 1, last, 0, p[0]);
}

const ode_model lorenz96 = {RING_SITES, 1, {8}, ring_start, ring_rates};
