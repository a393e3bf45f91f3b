package whole

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

var errNoBase = fmt.Errorf("%w, nor any other, was found on the network; add a guess to the model, or start from given values", linear.ErrNoSteadyState)

// base finds the steady state that Newton's method reaches from the guess, or else from that of the average
// patch. Where that fails, or without a guess lacks a species that could invade, it follows the dynamics instead.
func (a *Analyser) base(p *Point) ([]float64, error) {
	from, guessed := a.Origin(p), a.System.Guessed != nil
	x := p.solve(from, false)
	if x == nil && a.System.Phases == nil { // phases that do not lock would be followed for ever
		x = p.solve(from, true)
	}
	if x == nil {
		return nil, errNoBase
	}
	if guessed || p.Totals.Any() || !slices.Contains(p.absent(x), true) {
		return x, nil
	}
	if s, err := p.stabilityOf(x); err == nil && s.Grows() {
		if invaded := p.solve(p.seeded(x), true); invaded != nil {
			return invaded, nil
		}
	}
	return x, nil
}

// Origin returns the state from which the base state is sought, and whose conserved totals that has.
func (a *Analyser) Origin(p *Point) []float64 {
	f := p.Field
	given := a.given(f)
	if given != nil && p.Totals.Any() {
		return given
	}
	switch steady, err := a.Branch.SteadyState(f.Parameters); {
	case a.System.Guessed != nil && (len(a.System.Averaged) > 0 || err != nil || a.System.Timed && slices.Min(steady) < 0):
		// From the guess itself, a state with a negative density is refused. A forced system follows no branch that would rule it out.
		return f.State(a.System.Guessed, nil)
	case err == nil:
		return slices.Repeat(steady, f.Network().Nodes())
	case given != nil:
		return given
	}
	return slices.Repeat([]float64{1}, len(a.System.Species)*f.Network().Nodes())
}

// absent marks the densities that are zero on every node.
func (p *Point) absent(x []float64) []bool {
	absent := slices.Clone(p.Densities())
	for s, size := range state.Sizes(x, len(absent)) {
		absent[s] = absent[s] && size == 0
	}
	return absent
}

// seeded adds a little of each absent species.
func (p *Point) seeded(x []float64) []float64 {
	const rare = 1e-3
	absent, seed := p.absent(x), rare*cmp.Or(slices.Max(x), 1)
	x = slices.Clone(x)
	for i := range x {
		if absent[i%len(absent)] {
			x[i] = seed
		}
	}
	return x
}

// solve returns a steady state with the totals of a start and no negative density, or nil.
//
// Each step solves (shift - J) step = f. With next to no shift that is Newton's method, which is damped. Following the
// dynamics, it is a backward Euler step of 1/shift, and the shift falls as long as all goes well (Kelley and Keyes 1998).
// Either way a step keeps every linear total, known or not.
func (p *Point) solve(start []float64, following bool) []float64 {
	const least, mostSteps, mostNewtonSteps = 1e-10, 400, 80
	x, scales := slices.Clone(start), state.Sizes(start, len(p.Densities()))
	shift := math.Inf(1)
	for steps := 0; steps < mostNewtonSteps || following && steps < mostSteps; steps++ {
		rates := p.Field.Rates(x)
		if !numeric.Finite(rates...) {
			return nil
		} else if floats.Norm(rates, 1) == 0 {
			return p.tidied(x, start, scales)
		}
		jacobian := p.Field.Jacobian(x)
		if !jacobian.Finite() {
			return nil
		}
		for s, size := range state.Sizes(x, len(scales)) {
			scales[s] = max(scales[s], size)
		}
		if cancelled(rates, jacobian, x, scales) {
			return p.tidied(x, start, scales)
		}
		radius := cmp.Or(jacobian.Radius(), 1)
		if !following {
			x = p.dampedStep(x, rates, jacobian.Resolvent(least*radius))
		} else {
			x, shift = p.timeStep(x, rates, jacobian, max(least*radius, min(shift/2, radius)))
		}
		if x == nil {
			return nil
		}
		p.Totals.Restore(x, start) // rounding, divided by the shift, moves them
	}
	return nil
}

// cancelled reports whether each rate is rounding beside its terms, or beside those that a vanishing species has had.
func cancelled(rates []float64, jacobian sparse.Matrix, x, scales []float64) bool {
	const rounding, vanished = 1e-14, 1e-6
	for i, row := range jacobian {
		terms := 0.0
		for _, e := range row {
			terms += math.Abs(e.Value) * max(math.Abs(x[e.Column]), vanished*scales[int(e.Column)%len(scales)])
		}
		if math.Abs(rates[i]) > rounding*terms*math.Sqrt(float64(len(row)+16)) {
			return false
		}
	}
	return true
}

// dampedStep halves Newton's step until the next would be shorter, as in linear.Field.Newton.
func (p *Point) dampedStep(x, rates []float64, solve func([]float64) []float64) []float64 {
	const halvings, tiny = 12, 1e-7 // so short a step is all rounding in a neutral direction, and need not shrink
	step := solve(rates)
	for k := 0; step != nil && k < halvings; k++ {
		share := math.Ldexp(1, -k)
		trial := floats.AddScaledTo(make([]float64, len(x)), x, share, step)
		if rates := p.Field.Rates(trial); !numeric.Finite(rates...) {
			continue
		} else if floats.Norm(step, 2) <= tiny*floats.Norm(x, 2) {
			return trial
		} else if next := solve(rates); next != nil && floats.Norm(next, 2) < (1-share/4)*floats.Norm(step, 2) {
			return trial
		}
	}
	return nil
}

// timeStep raises the shift until no density falls by most of itself, nor grows manyfold. So it cannot leap to an unstable state.
func (p *Point) timeStep(x, rates []float64, jacobian sparse.Matrix, shift float64) ([]float64, float64) {
	const tries, fall, rise = 40, 0.9, 4
	densities, sizes := p.Densities(), state.Sizes(x, len(p.Densities()))
	for range tries {
		step := jacobian.Resolvent(shift)(rates)
		wild := step == nil
		for i, change := range step {
			s := i % len(sizes)
			wild = wild || densities[s] && change < -fall*x[i]-1e-12*sizes[s] || sizes[s] > 0 && math.Abs(change) > rise*max(sizes[s], 1e-3*slices.Max(sizes))
		}
		if !wild {
			if floats.Add(step, x); numeric.Finite(p.Field.Rates(step)...) {
				return step, shift
			}
		}
		shift *= 3
	}
	return nil, 0
}

// tidied sets vanished species to zero. It returns nil if a density is negative.
func (p *Point) tidied(x, start, scales []float64) []float64 {
	const vanished = 1e-12
	densities, sizes := p.Densities(), state.Sizes(x, len(scales))
	for i, v := range x {
		switch s := i % len(scales); {
		case sizes[s] <= vanished*scales[s], densities[s] && v < 0 && -v <= vanished*scales[s]:
			x[i] = 0
		case densities[s] && v < 0 && start[i] >= 0:
			return nil
		}
	}
	return x
}
