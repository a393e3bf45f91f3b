package whole

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/nonlinear"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// base finds the steady state that Newton's method reaches from the guess, or else from that of the average
// patch. Where that fails, or without a guess lacks a species that could invade, it follows the dynamics instead.
func (a *Analyser) base(p *Point) ([]float64, error) {
	from, guessed := a.Origin(p), a.System.Guessed != nil
	if !guessed && a.System.Phases != nil {
		from = a.withTotals(p, p.inPhase(from))
	}
	x, err := p.newton(from)
	if err == nil && a.System.Phases == nil && !a.System.Timed {
		x = p.unlessLeapt(from, x)
	}
	if err != nil && a.System.Phases == nil { // phases that do not lock would be followed for ever
		x, err = p.relax(from)
		if err != nil {
			x, err = a.fromAfar(p, from, err)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%w, nor any other, was found on the network (%w); add a guess to the model, or start from given values",
			linear.ErrNoSteadyState, err)
	}
	if guessed || !slices.Contains(p.absent(x), true) {
		return x, nil
	}
	// An invasion does not oscillate, but those that are there may do so faster.
	lacksSpecies := slices.Contains(state.Sizes(x, len(a.System.Species)), 0)
	if s, err := p.stabilityOf(x); err == nil && s.Grows() && (lacksSpecies || imag(s.Value) == 0) {
		if invaded, err := p.relax(a.withTotals(p, p.seeded(x))); err == nil {
			return invaded, nil
		}
	}
	return x, nil
}

// unlessLeapt returns the state x that Newton's method has reached, unless that has leapt to a distant saddle, and the
// dynamics lead to a nearer state. A saddle close to the start stands: it is the one from which a pattern grows.
func (p *Point) unlessLeapt(start, x []float64) []float64 {
	const far = 0.05 // of a species' size
	metric := scales.Metric{Units: slices.Repeat(p.Scales.Units(start), p.Field.Network().Nodes())}
	way := metric.Gap(x, start)
	if dense.Largest(way) <= far {
		return x
	}
	if s, err := p.stabilityOf(x); err != nil || !s.Grows() || imag(s.Value) != 0 {
		return x
	}
	relaxed, err := p.relax(start)
	if err == nil && !p.same(x, relaxed) && dense.Length(metric.Gap(relaxed, start)) < dense.Length(way) {
		return relaxed
	}
	return x
}

// fromAfar tries other starts. Just past a fold, the iteration from the usual one lingers where the lost state was.
// If all fail, it returns the cause that it was given.
func (a *Analyser) fromAfar(p *Point, usual []float64, cause error) ([]float64, error) {
	const far = 10
	var starts [][]float64
	for _, steady := range a.Branch.SteadyStates(p.Field.Parameters) {
		starts = append(starts, slices.Repeat(steady, p.Field.Network().Nodes()))
	}
	for _, factor := range []float64{far, 1.0 / far, far * far} {
		starts = append(starts, floats.ScaleTo(make([]float64, len(usual)), factor, usual))
	}
	densities := p.Densities()
	for _, start := range starts {
		feasible := true
		for i, v := range start {
			feasible = feasible && (v >= 0 || !densities[i%len(densities)])
		}
		if !feasible {
			continue
		}
		if x, err := p.relax(a.withTotals(p, start)); err == nil {
			return x, nil
		}
	}
	return nil, cause
}

// Origin returns the state from which the base state is sought, and whose conserved totals that has.
func (a *Analyser) Origin(p *Point) []float64 {
	f := p.Field
	given := a.given(f)
	if given != nil && p.Totals.Any() {
		return given
	}
	steady, err := []float64(nil), linear.ErrNoSteadyState
	if p.frame() == nil { // otherwise the patch need not stand still
		steady, err = a.Branch.SteadyState(f.Parameters)
	}
	switch {
	case a.System.Guessed != nil && (len(a.System.Averaged) > 0 || err != nil || a.System.Timed && slices.Min(steady) < 0):
		// From the guess itself, a state with a negative density is refused. A forced system follows no branch that
		// would rule it out.
		return f.State(a.System.Guessed, nil)
	case err == nil:
		return slices.Repeat(steady, f.Network().Nodes())
	case given != nil:
		return given
	}
	return slices.Repeat(p.Scales.Sizes, f.Network().Nodes())
}

// inPhase returns a state with each phase at its mean. From random phases, as runs start with, Newton's method would
// reach any of a great many unstable states.
func (p *Point) inPhase(x []float64) []float64 {
	x = slices.Clone(x)
	means := state.Means(x, len(p.Field.Periods))
	for i := range x {
		if species := i % len(means); p.Field.Periods[species] > 0 {
			x[i] = means[species]
		}
	}
	return x
}

// absent marks the values of a state that are densities, and zero but for rounding.
func (p *Point) absent(x []float64) []bool {
	const rounding = 1e-14 // of the species' largest
	densities := p.Densities()
	absent, sizes := make([]bool, len(x)), state.Sizes(x, len(densities))
	for i, v := range x {
		absent[i] = densities[i%len(sizes)] && math.Abs(v) <= rounding*sizes[i%len(sizes)]
	}
	return absent
}

// seeded adds a little of each species where it is absent.
func (p *Point) seeded(x []float64) []float64 {
	const rare = 1e-3 // of its typical size, as in the noise of a start
	x = slices.Clone(x)
	for i, absent := range p.absent(x) {
		if absent {
			x[i] = rare * p.Scales.Sizes[i%len(p.Scales.Sizes)]
		}
	}
	return x
}

// equations returns those of a steady state with the totals of a start.
func (p *Point) equations(start []float64) nonlinear.System {
	return nonlinear.System{
		Residual: p.rates, Jacobian: p.jacobian, Sizes: p.Scales.Sizes, Dynamic: true,
		Conserved: p.conserved,
		Restore:   func(x []float64) { p.Totals.Restore(x, start) }, // rounding moves them along the neutral directions
	}
}

func (p *Point) conserved(units []float64) sparse.Constraints { return p.Totals.Directions(units) }

// newton returns a steady state with the totals of a start and no negative density.
func (p *Point) newton(start []float64) ([]float64, error) {
	x, err := p.equations(start).Newton(start)
	if err != nil {
		return nil, err
	}
	return p.withoutNegatives(x, start)
}

// relax is newton by way of the dynamics.
func (p *Point) relax(start []float64) ([]float64, error) {
	x, err := p.equations(start).Relax(start, p.Densities())
	if err != nil {
		return nil, err
	}
	return p.withoutNegatives(x, start)
}

// withoutNegatives sets the densities to zero that are below it by rounding, and refuses any other that has turned
// negative.
func (p *Point) withoutNegatives(x, start []float64) ([]float64, error) {
	const rounding = 1e-12 // of the species' size
	densities, units := p.Densities(), p.Scales.Units(x)
	for i, v := range x {
		switch s := i % len(units); {
		case !densities[s] || v >= 0:
		case -v <= rounding*units[s]:
			x[i] = 0
		case start[i] >= 0:
			return nil, fmt.Errorf("the one that was reached has a negative %s", p.Field.System.Species[s])
		}
	}
	return x, nil
}
