// The benchmark problems in C. Workload.java holds the same ones in Java.
#ifndef MODELS_H
#define MODELS_H

typedef struct {
  int size;
  int parameter_count;
  double parameters[10];
  void (*initialise)(double *y);
  void (*derive)(const double *restrict y, const double *restrict p, double *restrict ydot);
} ode_model;

extern const ode_model robertson, brusselator_line, mean_field, brusselator_torus, lorenz96;
extern const ode_model hires, vdpol, plei;

#endif
