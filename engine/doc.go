// Package engine holds the numerics of reaction-diffusion dynamics on networks. It touches no files and no sockets.
//
// In the simplest model, species x on node i follows
//
//	dx_i/dt = f(state of node i) + D_x Σ_j L_ij x_j,    L = A - diag(degree).
//
// The equations may also have other couplings, several layers, patches that differ, terms in the time, and noise.
//
// # Models and networks
//
// [NewModel] parses [Equations] into a [Model]. A [Network] comes from a list of edges through [NewNetwork], or from
// [Topology.Generate], and [Network.With] adds layers and data on its nodes. Neither changes once it is made, and both
// are safe for concurrent use. Not every analysis suits every model: [Model.Supports] says why not.
//
// # Questions
//
// Each of these is one call:
//
//   - [Analyse]: is the steady state stable, and which mode grows fastest? [Dispersion] gives the rates of all modes.
//   - [Thresholds]: where along a [Scan] of one parameter does it lose its stability, and does a pattern then grow
//     from zero?
//   - [Diagram]: which steady states and periodic orbits are there along a scan, stable or not, and where do they fold
//     or branch?
//   - [SynchronyThresholds]: where along a scan do patches that cycle, or are chaotic, fall out of step?
//     [Synchrony.Exponents] gives the master stability function at one point.
//   - [Integrate]: what does a [Run] end on? Its [Result] has the amplitude with its error, the attractor, and any
//     [Measures] that were asked for.
//
// # Many runs, and work that can stop
//
// An [Integrator] takes many runs side by side in the lanes of a vector, which is several times faster than one at a
// time. A [Tracer] follows one part of a diagram. Both work in slices, and can be saved and resumed to the same bits.
// Sweeps are built on them, and on the other names that are marked as low-level. To run a whole sweep from Go, see the
// packages sweeps and turingsweep.
//
// # Conventions
//
// Parameters are passed as a list, in the order of [Equations.Parameters]. A state is laid out as [node][species].
// Frequencies are angular. A number that does not apply is NaN. On one CPU architecture, results are the same bits for
// every kernel.
package engine
