// SUNDIALS CVODE: Adams with fixed-point iteration, or with -DSTIFF BDF with GMRES.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "problem.h"

static SUNContext context;

static int system_slope(sunrealtype t, N_Vector x, N_Vector f, void *data) {
  slope(N_VGetArrayPointer(x), N_VGetArrayPointer(f));
  return 0;
}

static void solve(double *y) {
  N_Vector x = N_VMake_Serial(values, y, context);
#ifdef STIFF
  void *solver = CVodeCreate(CV_BDF, context);
  CVodeInit(solver, system_slope, 0, x);
  CVodeSetLinearSolver(solver, SUNLinSol_SPGMR(x, SUN_PREC_NONE, 0, context), NULL);
#else
  void *solver = CVodeCreate(CV_ADAMS, context);
  CVodeInit(solver, system_slope, 0, x);
  CVodeSetNonlinearSolver(solver, SUNNonlinSol_FixedPoint(x, 0, context));
#endif
  CVodeSStolerances(solver, setting, setting);
  CVodeSetMaxNumSteps(solver, -1);
  sunrealtype reached;
  if (CVode(solver, duration, x, &reached, CV_NORMAL) < 0) exit(1);
  CVodeFree(&solver);
}

int main(int argc, char **argv) {
  read_problem(argc, argv);
  SUNContext_Create(0, &context);
  solve_and_print(solve);
}
