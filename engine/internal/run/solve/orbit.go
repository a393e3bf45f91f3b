package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// orbit is a cycle, measured over one period.
type orbit struct {
	solution *attractor.Solution
	radius   float64
}

// measure averages by the trapezoid rule, which converges fast on a periodic function. It returns nil on failure.
func (c *section) measure(x []float64) *orbit {
	const mostKept = 4096 // samples for the spectrum
	s, nodes := c.solver, c.solver.Network.Nodes()
	solution := &attractor.Solution{
		State: x, Period: c.period, Means: make([]float64, s.species), Sizes: make([]float64, s.species), NodeAmplitudes: make([]float64, nodes),
	}
	o, spread, dt := &orbit{solution: solution}, 0.0, c.period*(1/float64(c.steps))
	shares := slices.Repeat([]float64{1 / float64(c.steps)}, c.steps)
	if s.Uneven {
		mesh := s.mesh(x, dt, c.steps)
		shares = shares[:0]
		for i, step := range mesh {
			shares = append(shares, (step.dt+mesh[(i+1)%len(mesh)].dt)/2/c.period)
		}
	}
	velocity := s.scaled(s.rates(x))
	liveliest := max(floats.MaxIdx(velocity), 0) / s.species
	if v := slices.Min(velocity); -v > slices.Max(velocity) {
		liveliest = floats.MinIdx(velocity) / s.species
	}
	var observed [][]float64
	signals, taken, time := make([][]float64, s.species), 0, 0.0
	ok := len(shares) > 0 && s.follow(x, dt, c.steps, 1, func(y []float64) bool {
		share := shares[taken]
		time += s.span
		amplitudes := state.NodeAmplitudes(y, s.species)
		solution.Amplitude += share * length(amplitudes)
		floats.AddScaled(solution.NodeAmplitudes, share, amplitudes)
		floats.AddScaled(solution.Means, share, state.Means(y, s.species))
		for species, size := range state.Sizes(y, s.species) {
			solution.Sizes[species] = max(solution.Sizes[species], size)
			for s.Uneven && len(signals[species]) < int(time/c.period*mostKept) {
				signals[species] = append(signals[species], y[liveliest*s.species+species])
			}
			if !s.Uneven && taken*mostKept/c.steps >= len(signals[species]) {
				signals[species] = append(signals[species], y[liveliest*s.species+species])
			}
		}
		observed = append(observed, s.observed())
		away := length(s.gap(y, x))
		o.radius, spread, taken = max(o.radius, away), max(spread, s.spread(y)), taken+1
		return true
	})
	if !ok {
		return nil
	}
	solution.Observed = overPeriod(observed, shares)
	solution.Frequency = 2 * math.Pi / c.period * float64(timeseries.MainHarmonic(signals))
	if solution.Uniform = spread <= math.Sqrt(resolved)*o.radius/math.Sqrt(float64(len(x))) || c.forced() && spread <= 4*resolved; solution.Uniform {
		solution.Amplitude = 0
		clear(solution.NodeAmplitudes)
	}
	return o
}

// differenceFrom returns the largest relative change in what is reported, and in the size.
func (o *orbit) differenceFrom(other *orbit) float64 {
	a, b := o.solution, other.solution
	relative := func(x, y, scale float64) float64 {
		if x == y {
			return 0
		}
		return math.Abs(x-y) / scale
	}
	change := max(relative(a.Amplitude, b.Amplitude, max(a.Amplitude, b.Amplitude)), relative(a.Period, b.Period, a.Period))
	for species, size := range a.Sizes {
		change = max(change, relative(a.Means[species], b.Means[species], max(size, b.Sizes[species])))
	}
	for i, o := range a.Observed {
		p := b.Observed[i]
		// One that is zero but for rounding has no digits to hold.
		if scale := max(o.Scale(), p.Scale()); scale > resolved*slices.Max(a.Sizes) {
			change = max(change, relative(o.Mean, p.Mean, scale), relative(o.SD, p.SD, scale), relative(o.Min, p.Min, max(scale, -o.Min)), relative(o.Max, p.Max, max(scale, o.Max)))
		}
	}
	return change
}

// still reports whether a forced orbit is a fixed point.
func (o *orbit) still() bool { return o.radius <= 100*resolved }
