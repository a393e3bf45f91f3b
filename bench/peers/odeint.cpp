// Boost.odeint with fixed steps, or with -DADAPTIVE=STEPPER under error control.
#include <algorithm>
#include <boost/numeric/odeint.hpp>
#include <vector>

#include "problem.h"

using namespace boost::numeric::odeint;
using State = std::vector<double>;

static void solve(double *y) {
  State x(y, y + values);
  auto system = [](const State &x, State &f, double) { slope(x.data(), f.data()); };
#ifdef ADAPTIVE
  integrate_adaptive(make_controlled(setting, setting, ADAPTIVE<State>()), system, x, 0., duration, .1);
#else
  integrate_n_steps(runge_kutta4<State>(), system, x, 0., setting, lround(duration / setting));
#endif
  std::copy(x.begin(), x.end(), y);
}

int main(int argc, char **argv) {
  read_problem(argc, argv);
  solve_and_print(solve);
}
