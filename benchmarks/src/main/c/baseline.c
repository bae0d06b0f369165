// usage: baseline WORKLOAD TOLERANCE_FACTOR
// Solves once and prints, one to a line, the steps and the values it ends with, then an empty line.
// After that, for each number of seconds that it reads, it solves for so long, at least once, and
// prints the median milliseconds of a solve.
#include "baseline.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_SAMPLES = 1 << 16 };

void require(int flag) {
  if (flag >= 0) return;
  fprintf(stderr, "SUNDIALS failed with flag %d\n", flag);
  exit(EXIT_FAILURE);
}

void print_values(N_Vector vector) {
  for (sunindextype i = 0; i < N_VGetLength(vector); i++) {
    printf("%.17g\n", N_VGetArrayPointer(vector)[i]);
  }
}

static double milliseconds(void) {
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  return 1e3 * clock.tv_sec + 1e-6 * clock.tv_nsec;
}

static int by_value(const void *first, const void *second) {
  const double difference = *(const double *)first - *(const double *)second;
  return difference < 0 ? -1 : difference > 0;
}

static double median_time(const workload *chosen, SUNContext context, double factor,
                          double seconds) {
  static double samples[MOST_SAMPLES];
  const double deadline = milliseconds() + 1e3 * seconds;
  int count = 0;
  while (count == 0 || (count < MOST_SAMPLES && milliseconds() < deadline)) {
    const double before = milliseconds();
    chosen->solve(chosen, context, factor, false);
    samples[count++] = milliseconds() - before;
  }
  qsort(samples, count, sizeof samples[0], by_value);
  return (samples[(count - 1) / 2] + samples[count / 2]) / 2;
}

static const workload *find(const char *name) {
  const workload *const families[] = {ode_workloads, dae_workloads, root_workloads};
  for (size_t family = 0; family < sizeof families / sizeof families[0]; family++) {
    for (const workload *each = families[family]; each->name; each++) {
      if (strcmp(each->name, name) == 0) return each;
    }
  }
  return NULL;
}

int main(int argc, char **argv) {
  const workload *chosen = argc == 3 ? find(argv[1]) : NULL;
  if (!chosen) {
    fprintf(stderr, "usage: baseline WORKLOAD TOLERANCE_FACTOR\n");
    return EXIT_FAILURE;
  }
  SUNContext context;
  require(SUNContext_Create(0, &context));
  const double factor = atof(argv[2]);
  chosen->solve(chosen, context, factor, true);
  printf("\n");
  for (double seconds; fflush(stdout) == 0 && scanf("%lf", &seconds) == 1;) {
    printf("%.6f\n", median_time(chosen, context, factor, seconds));
  }
  SUNContext_Free(&context);
}
