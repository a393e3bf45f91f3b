package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/krylov"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// rest looks for a fixed point of the whole network.
func (s *solver) rest(drifting bool) (attractor.Finding, error) {
	found, err := s.isolatedRest()
	if err == nil && (found.Arrived || !found.Marginal) || !drifting {
		return found, err
	}
	found, marginalErr := s.marginalRest()
	if marginalErr != nil && err != nil {
		return found, err
	}
	return found, marginalErr
}

// restEquations has the fixed points for its solutions.
type restEquations struct {
	residual equations
	// linearise takes a shift as denseJacobian does.
	linearise func(x []float64, shift float64) (linearisation, error)
}

// restEquations uses the flow over some time in place of dx/dt for a large system, since that leaves only its slow
// directions to solve for.
func (s *solver) restEquations() restEquations {
	const (
		timeScales  = 32 // of the local dynamics, over which its fast parts die out
		fewestSteps = 64 // so that the work on the Krylov space is small beside the steps
	)
	if len(s.x) <= largestDense {
		return restEquations{func(x []float64) ([]float64, error) { return s.velocity(x), nil }, s.denseJacobian}
	}
	if implicit, ok := s.implicitRest(); ok {
		return implicit
	}
	if s.Choice.Kind.ForTransport() { // at rest a run's steps grow too long to follow any local oscillation
		s.Step = min(s.Step, 1/s.rate)
	}
	m := s.over(s.Step, max(int(fewestSteps/s.Choice.Work(s.Step, s.species)), int(timeScales/(s.rate*s.Step)), 1))
	residual := func(x []float64) ([]float64, error) {
		mismatch, _, err := m.Mismatch(x)
		return mismatch, err
	}
	return restEquations{residual, func(x []float64, shift float64) (linearisation, error) {
		seed, err := residual(x)
		if err != nil {
			return nil, err
		}
		l, err := s.monodromy(mapping{Operator: m.Derivative(x, nil), duration: m.Steps.Duration()}, seed, shift)
		return restingFlow{l, x}, err
	}}
}

// restingFlow is the monodromy at a fixed point, whose eigenvectors are those of the Jacobian.
type restingFlow struct {
	*monodromy
	x []float64
}

// leading takes the rate from the Jacobian itself, so that the damping of the time step does not enter.
func (f restingFlow) leading() (exponent, error) {
	s := f.solver
	// Under a one-way current a small residual shows little, and the eigenvalue's condition is needed.
	if slices.ContainsFunc(s.Field.Layers, func(n *graph.Network) bool { return !n.Symmetric }) {
		return s.rightmost(f.x)
	}
	multiplier, err := f.leadingMultiplier()
	if err != nil {
		return exponent{}, err
	}
	stepped, rate := f.exponentOf(multiplier), krylov.Rayleigh(s.jacobianAt(f.x).Times, multiplier.Vector).Value
	if damping := s.Choice.GrowthError([]complex128{rate}, s.Step); damping > stepped.error {
		return exponent{real(rate), stepped.error + math.Abs(damping-math.Abs(real(rate)-stepped.value))}, nil
	}
	return exponent{stepped.value, 2 * stepped.error}, nil
}

func (s *solver) isolatedRest() (none attractor.Finding, err error) {
	eq := s.restEquations()
	l, err := eq.linearise(s.x, 0)
	if err != nil {
		return none, err
	}
	x, last, err := s.newton(s.x, eq.residual, l, math.Inf(1), resolved)
	if err != nil {
		return none, err
	}
	if err := s.checkSteady(x, last); err != nil {
		return none, err
	}
	gap, stale := s.metric.Gap(s.x, x), 0.0
	isNear := dense.Largest(gap) <= near
	if isNear && len(x) > largestDense { // a second would cost as much again, and differ only from the fifth digit
		stale = max(dense.Largest(gap)*s.rate, s.jacobianChange(s.x, x))
	} else if l, err = eq.linearise(x, 0); err != nil {
		return none, err
	}
	if !isNear {
		own, err := eq.residual(s.x)
		if err != nil {
			return none, err
		}
		if err := checkLinear(gap, own, l); err != nil {
			return none, err
		}
	}
	e, err := l.leading()
	if err != nil {
		return none, err
	}
	e.error += stale + max(0, last-resolved)*s.rate
	found := s.atRest(x, last)
	if widened := s.withMarginal(e); !found.Arrived || !e.grows() || widened != e && s.driftIsHarmless(found.Solution, e) {
		e = widened
	}
	return s.judged(found, e), nil
}

// checkSteady tests a solution on dx/dt itself, given the last step that led to it. That step alone may be a stall.
func (s *solver) checkSteady(x []float64, last float64) error {
	const margin = 100 // for the directions that the linearisation lacks, and for what tidy has changed
	reach := floats.ScaleTo(make([]float64, len(x)), margin*max(resolved, last), s.metric.Units)
	rates := nonlinear.System{Residual: s.Field.Rates, Jacobian: s.Field.Jacobian, Sizes: s.Scales.Sizes}
	if err := rates.Within(x, reach, len(x) <= largestDense); err != nil || rates.Straight(x, reach) {
		return err
	}
	// That test is linear, and the reach is a share of each value. Far out along an angle, it spans all that the rates
	// can be. Where they bend within it, as they also do at a multiple root, there must be a root to the last digits.
	equations := s.dynamics(x)
	equations.Conserved = func(units []float64) sparse.Constraints { return s.Totals.Directions(units) }
	root, err := equations.Newton(x)
	if err == nil && dense.Largest(s.metric.Gap(root, x)) > max(near, margin*last) {
		return nonlinear.ErrStalls
	}
	return err
}

// jacobianChange returns the largest change from one state to another in how a value responds to one species.
func (s *solver) jacobianChange(from, to []float64) (change float64) {
	before, after := s.jacobianAt(from), s.jacobianAt(to)
	for species := range s.species {
		v := make([]float64, len(from))
		for i := species; i < len(v); i += s.species {
			v[i] = 1
		}
		change = max(change, floats.Distance(before.Times(v), after.Times(v), math.Inf(1)))
	}
	return change
}

// atRest describes a fixed point, which is known to within some distance in the solver's units.
func (s *solver) atRest(x []float64, within float64) attractor.Finding {
	const margin = 4 // on Newton's last step, which covers a triple root
	same := max(resolved, margin*within)
	solution := &attractor.Solution{
		State: x, Means: state.Means(x, s.species), Sizes: state.Sizes(x, s.species),
		NodeAmplitudes: state.NodeAmplitudes(x, s.species),
		Uniform:        s.spread(x) <= same, Observed: s.observedAtRest(x, within),
	}
	size := 1.0
	if solution.Uniform {
		clear(solution.NodeAmplitudes)
	} else {
		size = min(size, s.spread(x))
		solution.Amplitude = dense.Length(solution.NodeAmplitudes)
		solution.Error = max(resolved, within) * max(dense.Largest(s.metric.Units), solution.Amplitude)
	}
	return attractor.Finding{
		Kind: attractor.FixedPoint, Solution: solution, Size: size,
		Arrived: dense.Largest(s.metric.Gap(s.x, x)) <= same, Seeded: s.reseeds(x),
	}
}
