package solve

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
)

// rest looks for a fixed point of the whole network.
func (s *solver) rest(drifting bool) attractor.Finding {
	if found := s.isolatedRest(); found.Kind != attractor.Unknown && (found.Arrived || !found.Marginal) || !drifting {
		return found
	}
	return s.marginalRest()
}

// restEquations returns equations whose solutions are the fixed points, and how to linearise them.
// A large system uses the flow over some time in place of dx/dt, since that leaves only its slow directions to solve for.
func (s *solver) restEquations() (equations, func(x []float64, shift float64) linearisation) {
	if len(s.x) <= largestDense {
		return func(x []float64) []float64 { return s.scaled(s.rates(x)) }, s.denseJacobian
	}
	if residual, linearise := s.implicitRest(); residual != nil {
		return residual, linearise
	}
	const (
		timeScales  = 32 // of the local dynamics, over which its fast parts die out
		fewestSteps = 64 // so that the work on the Krylov space is small beside the steps
	)
	if s.Choice.Kind == ode.Chebyshev { // at rest a run's steps grow too long to follow any local oscillation
		const angle = 1
		s.Step = min(s.Step, angle/s.rate)
	}
	steps := max(int(fewestSteps/s.Choice.Work(s.Step, s.species)), int(timeScales/(s.rate*s.Step)), 1)
	residual := func(x []float64) []float64 {
		if end := s.flow(x, s.Step, steps); end != nil {
			return s.gap(end, x)
		}
		return nil
	}
	return residual, func(x []float64, shift float64) linearisation {
		m := s.monodromy(mapping{
			duration: float64(steps) * s.Step, admit: s.admit, freedom: s.freedom(),
			advance: func(directions [][]float64) bool {
				ok := s.carry(x, s.Step, steps, directions) != nil
				for _, v := range directions {
					s.admit(v)
				}
				return ok
			},
		}, residual(x), shift)
		if m == nil {
			return nil
		}
		return restingFlow{m, x}
	}
}

// restingFlow is the monodromy at a fixed point, whose eigenvectors are those of the Jacobian.
type restingFlow struct {
	*monodromy
	x []float64
}

// leading takes the rate from the Jacobian itself, so that the damping of the time step does not enter.
func (f restingFlow) leading() (complex128, float64) {
	stepped, uncertainty := f.monodromy.leading()
	if cmplx.IsNaN(stepped) {
		return stepped, uncertainty
	}
	times, re, im := f.solver.jacobianAt(f.x), f.vector[0], f.vector[1]
	ofRe, ofIm := times(re), times(im)
	rate := complex(floats.Dot(re, ofRe)+floats.Dot(im, ofIm), floats.Dot(re, ofIm)-floats.Dot(im, ofRe))
	if damping := f.solver.Choice.GrowthError([]complex128{rate}, f.solver.Step); damping > uncertainty {
		return rate, uncertainty + math.Abs(damping-math.Abs(real(rate-stepped)))
	}
	return stepped, 2 * uncertainty
}

func (s *solver) isolatedRest() (none attractor.Finding) {
	residual, linearise := s.restEquations()
	first := linearise(s.x, 0)
	if first == nil {
		return none
	}
	x, err := s.newton(s.x, residual, first, math.Inf(1), resolved)
	if x == nil || !s.tidy(x) {
		return none
	}
	gap, l, stale := s.gap(s.x, x), first, 0.0
	near := largest(gap) <= math.Sqrt(resolved)
	if near && len(x) > largestDense { // a second would cost as much again, and differ only from the fifth digit
		stale = max(largest(gap)*s.rate, s.jacobianChange(s.x, x))
	} else if l = linearise(x, 0); l == nil || !near && !nearlyLinear(gap, residual(s.x), l) {
		return none
	}
	found := s.atRest(x, err)
	rate, uncertainty := l.leading()
	return s.judged(found, real(rate), s.withMarginal(real(rate), uncertainty+stale+max(0, err-resolved)*s.rate))
}

// jacobianChange returns the largest change from one state to another in how a value responds to one species.
func (s *solver) jacobianChange(from, to []float64) (change float64) {
	before, after := s.jacobianAt(from), s.jacobianAt(to)
	for species := range s.species {
		v := make([]float64, len(from))
		for i := species; i < len(v); i += s.species {
			v[i] = 1
		}
		change = max(change, floats.Distance(before(v), after(v), math.Inf(1)))
	}
	return change
}

// withMarginal widens the error of a growth too slow to wait for, such as a pattern's creep over a fine grid, so that it covers zero.
func (s *solver) withMarginal(exponent, uncertainty float64) float64 {
	if exponent > 0 && exponent <= marginalRate*s.rate {
		return max(uncertainty, exponent)
	}
	return uncertainty
}

// marginalRest accepts a state that is at rest but for a drift along neutral directions, if that hardly changes what is reported.
func (s *solver) marginalRest() (none attractor.Finding) {
	const onwards = 10 // the drift is followed for 1/shift, and taken to go on for so many times as long
	residual, linearise := s.restEquations()
	shift := marginalRate * s.rate
	l := linearise(s.x, shift)
	if l == nil {
		return none
	}
	first := residual(s.x)
	if first == nil {
		return none
	}
	offset := l.correct(first)
	x := s.moved(s.x, offset)
	// Beside a uniform state at its threshold, a small pattern is slow only because it is small.
	if spread := s.spread(s.x); !(largest(offset) <= reach) || !s.tidy(x) || spread <= nearUniform && largest(offset) > math.Sqrt(resolved)*spread {
		return none
	}
	found, moved := s.atRest(s.x, 0), s.atRest(x, 0).Solution
	here := found.Solution
	here.Error += onwards * math.Abs(moved.Amplitude-here.Amplitude)
	for species, mean := range here.Means {
		if onwards*math.Abs(moved.Means[species]-mean) > s.Tolerance*here.Sizes[species] {
			return none
		}
	}
	for i := range here.Observed {
		o := &here.Observed[i]
		drift := onwards * math.Abs(moved.Observed[i].Mean-o.Mean)
		if drift > max(s.Tolerance*o.Scale(), o.Error/math.Sqrt(resolved)) {
			return none
		}
		o.Error += drift
	}
	rate, uncertainty := l.leading()
	if here.Error > s.Tolerance*here.Amplitude && !here.Uniform || !(real(rate) >= -shift) {
		return none
	}
	found = s.judged(found, real(rate), max(uncertainty, min(shift, math.Abs(real(rate)))))
	found.Arrived = !found.Unstable
	return found
}

// atRest describes a fixed point, which is known to within err in the solver's units.
func (s *solver) atRest(x []float64, err float64) attractor.Finding {
	arrived := largest(s.gap(s.x, x)) <= max(resolved, 4*err)
	solution := &attractor.Solution{
		State: x, Means: state.Means(x, s.species), Sizes: state.Sizes(x, s.species), NodeAmplitudes: state.NodeAmplitudes(x, s.species),
		Uniform: s.spread(x) <= max(resolved, 4*err), Observed: s.observedAtRest(x, err),
	}
	size := 1.0
	if solution.Uniform {
		clear(solution.NodeAmplitudes)
	} else {
		size = min(size, s.spread(x))
		solution.Amplitude = length(solution.NodeAmplitudes)
		solution.Error = max(resolved, err) * max(largest(s.scales), solution.Amplitude)
	}
	return attractor.Finding{Kind: attractor.FixedPoint, Solution: solution, Arrived: arrived, Seeded: s.reseeds(x), Size: size}
}

// reseeds reports whether the run has a trace of a species that a solution lacks, from which that could grow again by itself.
func (s *solver) reseeds(x []float64) bool {
	solved, own := state.Sizes(x, s.species), state.Sizes(s.State, s.species)
	for species, size := range solved {
		if size == 0 && own[species] > 0 && s.Densities[species] {
			return true
		}
	}
	return false
}

// judged adds the leading exponent of a solved state. Without one, nothing is found.
func (s *solver) judged(found attractor.Finding, exponent, uncertainty float64) attractor.Finding {
	if s.freedom() == 0 {
		found.Exponent, found.ExponentError = math.NaN(), math.NaN()
		return found
	}
	if slices.ContainsFunc([]float64{exponent, uncertainty}, math.IsNaN) {
		return attractor.Finding{}
	}
	found.Exponent, found.ExponentError = exponent, uncertainty
	found.Unstable, found.Marginal = exponent > uncertainty, math.Abs(exponent) <= uncertainty
	return found
}
