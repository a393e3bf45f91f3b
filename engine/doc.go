// Package engine holds the numerics of reaction-diffusion dynamics on networks.
// It touches no files and no sockets.
//
// Species x on node i follows
//
//	dx_i/dt = f(state of node i) + D_x Σ_j L_ij x_j,    L = A - diag(degree).
//
// A [Model] gives f and D, and a [Network] gives L. [Analyse] and [Thresholds]
// study the uniform steady state, and an [Integrator] simulates. A number that
// does not apply is NaN.
package engine
