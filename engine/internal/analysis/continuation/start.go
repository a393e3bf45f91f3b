package continuation

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/orbit"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// How a branch starts from a state that is given.

// prepare sets up a trace near a state, which it will leave in some directions.
func (t *tracer) prepare(x []float64, period, value float64, directions ...[]float64) error {
	m, err := t.at(value)
	if err != nil {
		return err
	}
	t.chooseEquations()
	if t.FirstSizes == nil {
		t.FirstSizes = t.firstSizes(m, x)
	}
	t.Sizes, t.FirstPeriod, t.Densities = t.FirstSizes, period, slices.Clone(t.typical.Densities())
	for i, v := range x {
		t.Densities[i%t.species] = t.Densities[i%t.species] && v >= -1e-8*t.Sizes[i%t.species]
	}
	t.Restoring = t.localRate(m, x)
	if t.Uniform {
		if all := t.classesOf(t.Sizes, slices.Repeat(x, t.Network.Nodes())); all != nil {
			t.Classes = all[:t.species]
		}
	} else {
		t.Classes, t.Restoring = t.classesOf(t.Sizes, x, directions...), m.field.Jacobian(x).Radius()
	}
	t.Restoring = cmp.Or(t.Restoring, 1)
	return nil
}

// withoutRounding returns a state in which each density that is nowhere above a size is zero.
func (f *family) withoutRounding(x, least []float64) []float64 {
	x, sizes, densities := slices.Clone(x), state.Sizes(x, f.species), f.typical.Densities()
	for i := range x {
		if s := i % f.species; densities[s] && sizes[s] <= least[s] {
			x[i] = 0
		}
	}
	return x
}

// withoutRemains returns a state at rest without the species of which only a remnant is left, however small the others
// are. Their rates are linear in them, and the state is no less steady without them, which is not so for a rare
// predator.
func withoutRemains(m *member, x []float64, species int) []float64 {
	const linear = 1e-6
	rates, jacobian, sizes := m.field.Rates(x), m.field.Jacobian(x), state.Sizes(x, species)
	for _, k := range numeric.Falling(species, func(s int) float64 { return sizes[s] }) {
		smaller := func(v []float64) []float64 {
			v = slices.Clone(v)
			for i := range v {
				if sizes[i%species] > sizes[k] {
					v[i] = 0
				}
			}
			return v
		}
		expected, without := smaller(jacobian.Times(smaller(x))), plus(x, -1, smaller(x))
		if floats.Distance(smaller(rates), expected, 1) < linear*floats.Norm(expected, 1) && floats.Norm(m.field.Rates(without), 1) <= floats.Norm(rates, 1) {
			return without
		}
	}
	return x
}

// settle solves for the point near a state. It returns nil if that is known.
func (t *tracer) settle(x []float64, period, value float64) (*node, error) {
	const reach = 0.2
	isKnown := func(p Point) bool { return slices.ContainsFunc(t.known, func(q Point) bool { return p.Alike(&q) }) }
	x = t.withoutRounding(x, times(rounding, t.typical.Scales.Sizes))
	amplitude := dense.Length(state.OnCircles(x, t.species, t.system.Periods(t.parameters(value))))
	if period == 0 && isKnown(Point{Value: value, Amplitude: amplitude, Means: state.Means(x, t.species), Label: AtValue}) {
		return nil, nil
	} else if err := t.prepare(x, period, value); err != nil {
		return nil, err
	}
	u := t.Classes.keep(unknowns(x, period, value))
	s := t.segmentFrom(u, unknowns(make([]float64, len(x)), 0, 1), t.velocity(u))
	c := &correction{guess: u, scales: s.scales, rows: s.rows, reach: reach}
	var err error
	if c.resolution, err = t.equations.resolve(u, s.scales, nil); err != nil {
		return nil, err
	}
	n, err := t.solve(c, s.rows[1])
	if err == nil {
		err = t.describe(n)
	}
	if err != nil || isKnown(n.row(AtValue)) {
		return nil, err
	} else if t.Periodic && n.Radius < tiny {
		return nil, errors.New("the orbit is a steady state")
	}
	t.grow(n)
	return n, nil
}

// firstReturn returns the period of the orbit that a run is on, or 0 if it does not come back.
func (f *family) firstReturn(seed Seed) float64 {
	const (
		mostCrests = 33   // twice as many as a run's cycle may have, since this goes by the main frequency
		leastSteps = 256  // for each
		finer      = 4    // than the run's step
		near       = 0.02 // of the orbit's size, beyond which a return does not count
		exact      = 1e-3 // of that size, within which the first return is taken
		alike      = 4    // and otherwise the first that is within so many times the closest
	)
	m, err := f.at(seed.Value)
	if err != nil {
		return 0
	}
	x, crest := seed.State, 2*math.Pi/seed.Frequency
	metric := scales.Metric{Units: slices.Repeat(f.firstSizes(m, x), f.Network.Nodes()), Periods: m.field.Periods}
	section, err := orbit.NewSection(x, metric, m.field.Rates)
	if err != nil {
		return 0
	}
	var times, misses []float64
	watcher := section.Watch(x)
	steps := m.steps(mostCrests*crest, mostCrests*int(min(mostSteps, max(leastSteps, finer*crest/seed.Step))))
	_ = f.flow.Follow(x, steps, 1, func(y []float64, span float64) bool { // after an overflow, the returns so far stand
		if r, returned := watcher.Step(y, span); returned {
			times, misses = append(times, r.Time), append(misses, r.Distance()/r.Radius)
		}
		return true
	})
	for k, miss := range misses {
		if miss <= min(near, max(exact, alike*slices.Min(misses))) {
			return times[k]
		}
	}
	return 0
}
