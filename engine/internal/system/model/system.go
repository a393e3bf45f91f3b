// Package model holds a system of equations: each species' local terms and
// diffusion coefficient, as formulas and in forms that can be evaluated.
package model

import (
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Equations is the text of a model; see engine.Equations.
type Equations struct {
	Species, Parameters             []string
	Define, Rates, Diffusion, Guess map[string]string
	Noise, PerNode, Start           map[string]string
	Observe                         []Formula
	Layers, Data                    []string
	Uneven                          bool
}

// Formula is a named one.
type Formula struct{ Name, Text string }

// Error says which part of the Equations is wrong; see engine.ModelError.
type Error struct {
	Section, Name string
	Err           error
}

func (e *Error) Error() string { return e.Err.Error() }

// System is dx_i/dt = f + diag(D) Σ_j L_ij x_j, perhaps with noise. It never changes, and is safe for concurrent use.
//
// In a Plain one, f depends on x_i alone. In any other, f is the whole right-hand side and D is zero; only
// its Patch has the methods that evaluate formulas, and the package field evaluates the rest.
type System struct {
	Species, Parameters []string
	// Graph holds the formulas. Its variables are the species, and then the parameters.
	Graph *expr.Graph
	// Rates and Diffusion hold f and D, by species.
	Rates, Diffusion []expr.ID
	// Reactive lists the parameters that f or the guess depend on.
	Reactive []int

	Landscape
	Stochastic
	// Observables are measured as a run goes. Start holds a formula for each species' first value, or None.
	Observables []Observable
	Start       []expr.ID

	rates, jacobian, diffusion *expr.Tape
	guess                      *expr.Tape // nil if there is none
	// constants holds the terms in the parameters alone.
	constants *expr.Tape
	// whole holds f and D, to tell which of those terms an if leaves out.
	whole  *expr.Tape
	higher func() [2]*expr.Tape
	// cross is the matrix that takes the place of diag(D) in the modes, and flux gives the derivatives of H; see modes.
	cross   *expr.Tape
	flux    func() [2]*expr.Tape
	samples func() [][]float64
	// separateRates holds the entries of f one by one.
	separateRates func() []separateRate
	// clock is what Clock returns.
	clock int
}

// prepare makes the formulas of a plain system ready to be evaluated. The guess may be nil.
func (s *System) prepare(guess []expr.ID) {
	g, n := s.Graph, len(s.Species)
	if guess != nil {
		s.guess = g.Tape(guess...)
	}
	for _, id := range g.Reachable(slices.Concat(s.Rates, guess)...) {
		if node := g.Node(id); node.Op == expr.Var && node.Var >= n {
			s.Reactive = append(s.Reactive, node.Var-n)
		}
	}
	jacobian := make([]expr.ID, n*n)
	for j := range n {
		for i, d := range g.Derive(s.Rates, map[int]expr.ID{j: g.Const(1)}) {
			jacobian[i*n+j] = d
		}
	}
	s.rates, s.jacobian, s.diffusion = g.Tape(s.Rates...), g.Tape(jacobian...), g.Tape(s.Diffusion...)
	needs := g.Needs(n)
	s.constants = g.Tape(slices.DeleteFunc(g.Reachable(slices.Concat(s.Rates, s.Diffusion)...), func(id expr.ID) bool { return needs[id] != 0 })...)
	s.whole = g.Tape(slices.Concat(s.Rates, s.Diffusion)...)
	s.clock = s.Clock()
	s.samples = sync.OnceValue(func() [][]float64 { return sampleStates(n) })
	s.separateRates = sync.OnceValue(s.newSeparateRates)
	s.higher = s.higherDerivatives(s.Rates)
}

// higherDerivatives returns the second and third derivatives along directions
// that are further variables. As whole tensors they could have 64⁴ entries.
func (s *System) higherDerivatives(roots []expr.ID) func() [2]*expr.Tape {
	return sync.OnceValue(func() [2]*expr.Tape {
		g, n := s.Graph.Clone(), len(s.Species)
		along := func(roots []expr.ID, k int) []expr.ID {
			direction := map[int]expr.ID{}
			for i := range n {
				direction[i] = g.Var((k+1)*n + len(s.Parameters) + i)
			}
			return g.Derive(roots, direction)
		}
		second := along(along(roots, 0), 1)
		return [2]*expr.Tape{g.Tape(second...), g.Tape(along(second, 2)...)}
	})
}

func (s *System) isSpecies(variable int) bool { return variable < len(s.Species) }

// Variables returns zeros for the species, and then the parameters.
func (s *System) Variables(parameters []float64) []float64 {
	return append(make([]float64, len(s.Species), len(s.Species)+len(parameters)), parameters...)
}

// DiffusionAt checks that the model makes sense for the parameters, and returns
// the diffusion coefficients. The other methods need parameters that pass.
func (s *System) DiffusionAt(parameters []float64) ([]float64, error) {
	if len(parameters) != len(s.Parameters) {
		return nil, fmt.Errorf("the model has %d parameters, not %d", len(s.Parameters), len(parameters))
	}
	variables := s.Variables(parameters)
	if !numeric.Finite(s.constants.Eval(variables)...) {
		if fault := s.whole.FixedFault(variables, s.isSpecies); fault != "" {
			return nil, fmt.Errorf("with these parameters the model needs %s, which is not a finite number", fault)
		}
	}
	diffusion := s.diffusion.Eval(variables)
	for i, d := range diffusion {
		if d < 0 {
			return nil, fmt.Errorf("the diffusion coefficient of %s is negative (%g)", s.Species[i], d)
		}
	}
	return diffusion, nil
}

// Guess returns the user's guess at the steady state, or nil.
func (s *System) Guess(parameters []float64) []float64 {
	if s.guess == nil {
		return nil
	}
	return s.guess.Eval(s.Variables(parameters))
}

// Local is the local terms f at fixed parameters. It is for one goroutine.
type Local struct {
	system    *System
	variables []float64
}

// At fixes the parameters, which it copies.
func (s *System) At(parameters []float64) Local { return Local{s, s.Variables(parameters)} }

func (l Local) with(x []float64) []float64 {
	copy(l.variables, x)
	return l.variables
}

// Rates returns f(x), for one node's species x.
func (l Local) Rates(x []float64) []float64 { return l.system.rates.Eval(l.with(x)) }

// Ticks reports whether a species changes at a fixed rate, so that no state is steady.
func (l Local) Ticks() bool {
	return l.system.clock >= 0 && l.system.rates.Eval(l.variables)[l.system.clock] != 0
}

// Jacobian returns f'(x), by rows.
func (l Local) Jacobian(x []float64) []float64 { return l.system.jacobian.Eval(l.with(x)) }

// AppendJacobian appends what Jacobian returns.
func (l Local) AppendJacobian(dst, x []float64) []float64 {
	return l.system.jacobian.Append(dst, l.with(x))
}

// Derivative applies the second or third derivative at x to as many directions: that of f, and of what the
// coupling adds in the mode of a Laplacian eigenvalue. It needs HasNormalForm.
func (l Local) Derivative(x []float64, eigenvalue float64, directions ...[]float64) []float64 {
	variables := slices.Concat(l.with(x), slices.Concat(directions...))
	sum := l.system.higher()[len(directions)-2].Eval(variables)
	if l.system.flux != nil {
		floats.AddScaled(sum, eigenvalue, l.system.flux()[len(directions)-2].Eval(variables))
	}
	return sum
}

// Cross returns, by rows, the matrix that takes the place of diag(D) about the uniform state x, or nil if none does.
func (s *System) Cross(parameters, x []float64) []float64 {
	if s.cross == nil {
		return nil
	}
	return s.cross.Eval(slices.Concat(x, parameters))
}

// HasNormalForm reports whether the coupling is the Laplacian of some formulas, with fixed coefficients.
func (s *System) HasNormalForm() bool { return s.cross == nil || s.flux != nil }

// Fault names a term of f(x) that is not finite, as in "sqrt(-1)", or returns "".
func (l Local) Fault(x []float64) string { return l.system.rates.Fault(l.with(x)) }
