// usage: baseline WORKLOAD SECONDS
// Prints, one to a line: the median milliseconds of a solve, its steps, and the values it ends
// with.
#include "baseline.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { FEWEST_SAMPLES = 3, MOST_SAMPLES = 1 << 16 };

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

static double median_time(const workload *chosen, SUNContext context, double seconds) {
  static double samples[MOST_SAMPLES];
  const double deadline = milliseconds() + 1e3 * seconds;
  int count = 0;
  while (count < FEWEST_SAMPLES || (count < MOST_SAMPLES && milliseconds() < deadline)) {
    const double before = milliseconds();
    chosen->solve(chosen, context, false);
    samples[count++] = milliseconds() - before;
  }
  qsort(samples, count, sizeof samples[0], by_value);
  return samples[count / 2];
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
    fprintf(stderr, "usage: baseline WORKLOAD SECONDS\n");
    return EXIT_FAILURE;
  }
  SUNContext context;
  require(SUNContext_Create(0, &context));
  printf("%.6f\n", median_time(chosen, context, atof(argv[2])));
  chosen->solve(chosen, context, true);
  SUNContext_Free(&context);
}
