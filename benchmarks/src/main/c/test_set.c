// Problems from Mazzia and Magherini's test set. IvpTestSet.java holds the same ones in Java.
#include <math.h>
#include <string.h>

#include "models.h"

static void hires_start(double *y) {
  static const double start[] = {1, 0, 0, 0, 0, 0, 0, 0.0057};
  memcpy(y, start, sizeof start);
}

static void hires_rates(const double *restrict y, const double *restrict k, double *restrict ydot) {
  ydot[0] = -k[0] * y[0] + k[1] * y[1] + k[5] * y[2] + k[9];
  ydot[1] = k[0] * y[0] - (k[1] + k[2]) * y[1];
  ydot[2] = -(k[0] + k[5]) * y[2] + k[1] * y[3] + k[4] * y[4];
  ydot[3] = k[2] * y[1] + k[0] * y[2] - (k[1] + k[3]) * y[3];
  ydot[4] = -(k[0] + k[4]) * y[4] + k[1] * (y[5] + y[6]);
  ydot[5] = -k[6] * y[5] * y[7] + k[7] * y[3] + k[0] * y[4] - k[1] * y[5] + k[7] * y[6];
  ydot[6] = k[6] * y[5] * y[7] - (k[1] + k[7] + k[8]) * y[6];
  ydot[7] = -ydot[6];
}

const ode_model hires = {8,
                         10,
                         {1.71, 0.43, 8.32, 0.69, 0.035, 8.32, 280, 0.69, 0.69, 0.0007},
                         hires_start,
                         hires_rates};

static void vdpol_start(double *y) {
  y[0] = 2;
  y[1] = 0;
}

static void vdpol_rates(const double *restrict y, const double *restrict p, double *restrict ydot) {
  ydot[0] = y[1];
  ydot[1] = ((1 - y[0] * y[0]) * y[1] - y[0]) / p[0];
}

const ode_model vdpol = {2, 1, {1e-6}, vdpol_start, vdpol_rates};

enum { BODIES = 7 };

static void plei_start(double *y) {
  static const double start[4][BODIES] = {{3, 3, -1, -3, 2, -2, 2},
                                          {3, -3, 2, 0, 0, -4, 4},
                                          {0, 0, 0, 0, 0, 1.75, -1.5},
                                          {0, 0, 0, -1.25, 1, 0, 0}};
  memcpy(y, start, sizeof start);
}

static void plei_rates(const double *restrict y, const double *restrict mass,
                       double *restrict ydot) {
  memcpy(ydot, y + 2 * BODIES, 2 * BODIES * sizeof *y);
  memset(ydot + 2 * BODIES, 0, 2 * BODIES * sizeof *y);
  for (int i = 0; i < BODIES; i++) {
    for (int j = 0; j < i; j++) {
      const double dx = y[j] - y[i], dy = y[BODIES + j] - y[BODIES + i];
      const double square = dx * dx + dy * dy;
      const double pull = 1 / (square * sqrt(square));
      ydot[2 * BODIES + i] += mass[j] * dx * pull;
      ydot[3 * BODIES + i] += mass[j] * dy * pull;
      ydot[2 * BODIES + j] -= mass[i] * dx * pull;
      ydot[3 * BODIES + j] -= mass[i] * dy * pull;
    }
  }
}

const ode_model plei = {4 * BODIES, BODIES, {1, 2, 3, 4, 5, 6, 7}, plei_start, plei_rates};
