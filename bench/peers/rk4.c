// Scalar RK4 for any model of problem.h, with each stage fused into one pass over the nodes.
#include "problem.h"

static double a[MOST_VALUES], b[MOST_VALUES], sum[MOST_VALUES];

static inline __attribute__((always_inline)) void
stage(const double *input, const double *before, double *after, double weight, const double *y, double *output, double advance) {
  for (int i = 0; i < nodes; i++) {
    double f[SPECIES];
    node_slope(input, i, f);
    for (int c = 0, j = SPECIES * i; c < SPECIES; c++, j++) {
      if (output) output[j] = y[j] + advance * f[c];
      after[j] = before[j] + weight * f[c];
    }
  }
}

static void solve(double *y) {
  const double h = setting;
  for (long left = lround(duration / h); left > 0; left--) {
    stage(y, y, sum, h / 6, y, a, h / 2);
    stage(a, sum, sum, h / 3, y, b, h / 2);
    stage(b, sum, sum, h / 3, y, a, h);
    stage(a, sum, y, h / 6, y, NULL, 0);
  }
}

int main(int argc, char **argv) {
  read_problem(argc, argv);
  solve_and_print(solve);
}
