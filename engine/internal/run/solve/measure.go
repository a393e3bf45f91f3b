package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/timeseries"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
)

// measured is a cycle with its averages. Its radius is the furthest that it goes from its state.
type measured struct {
	solution *attractor.Solution
	radius   float64
	// units holds the largest of each species' units.
	units []float64
}

// trapezoidShares returns the weight of each step's end in an average over a period.
func trapezoidShares(spans []float64, period float64) []float64 {
	shares := make([]float64, len(spans))
	for i, span := range spans {
		shares[i] = (span + spans[(i+1)%len(spans)]) / 2 / period
	}
	return shares
}

// liveliest returns the node that has the fastest value in a state.
func (s *solver) liveliest(x []float64) int {
	speeds := s.velocity(x)
	for i, v := range speeds {
		speeds[i] = math.Abs(v)
	}
	return max(0, floats.MaxIdx(speeds)) / s.species
}

// measure averages by the trapezoid rule, which converges fast on a periodic function.
func (c *shooting) measure(x []float64) (measured, error) {
	const mostKept = 4096 // even samples for the spectrum
	s, steps := c.solver, c.overPeriod().Steps
	spans, err := s.flow.Spans(x, steps)
	if err != nil {
		return measured{}, err
	}
	solution := &attractor.Solution{
		State: x, Period: c.period,
		Means: make([]float64, s.species), Sizes: make([]float64, s.species), NodeAmplitudes: make([]float64, s.nodes),
	}
	shares, timed := trapezoidShares(spans, c.period), s.liveliest(x)
	signals := make([][]float64, s.species)
	var observed [][]float64
	var last, lastMeans []float64
	var radius, spread, time float64
	err = s.flow.Follow(x, steps, 1, func(y []float64, span float64) bool {
		taken := len(observed)
		share, amplitudes := shares[taken], state.OnCircles(y, s.species, s.linear.Periods)
		time += span
		solution.Amplitude += share * dense.Length(amplitudes)
		floats.AddScaled(solution.NodeAmplitudes, share, amplitudes)
		last, lastMeans = append(last[:0], y...), state.Means(y, s.species)
		floats.AddScaled(solution.Means, share, lastMeans)
		due := min(taken, taken*mostKept/c.steps) + 1
		if s.Uneven {
			due = int(time / c.period * mostKept)
		}
		for species, size := range state.Sizes(y, s.species) {
			solution.Sizes[species] = max(solution.Sizes[species], size)
			for len(signals[species]) < due {
				signals[species] = append(signals[species], y[timed*s.species+species])
			}
		}
		observed = append(observed, s.flow.Observed())
		radius, spread = max(radius, dense.Length(s.metric.Gap(y, x))), max(spread, s.spread(y))
		return true
	})
	if err != nil {
		return measured{}, err
	}
	solution.Observed = overPeriod(observed, shares)
	s.dropUnbounded(solution, last)
	solution.Frequency = 2 * math.Pi / c.period * float64(timeseries.MainHarmonic(signals))
	s.noteTurns(solution, floats.SubTo(lastMeans, lastMeans, state.Means(x, s.species)))
	solution.Uniform = spread <= near*min(1, radius/math.Sqrt(float64(len(x)))) || c.forced() && spread <= 4*resolved
	if solution.Uniform {
		solution.Amplitude = 0
		clear(solution.NodeAmplitudes)
	}
	return measured{solution, radius, state.Sizes(s.metric.Units, s.species)}, nil
}

// noteTurns takes how far each species' mean has moved in a period. A phase that turns has no mean, and the first gives
// the frequency.
func (s *solver) noteTurns(solution *attractor.Solution, moved []float64) {
	for species, period := range slices.Backward(s.linear.Periods) {
		if period == 0 {
			continue
		}
		solution.Sizes[species] = period
		if turns := math.Round(math.Abs(moved[species]) / period * float64(s.nodes)); turns > 0 {
			solution.Means[species] = math.NaN()
			solution.Frequency = 2 * math.Pi * turns / float64(s.nodes) / solution.Period
		}
	}
}

// differenceFrom returns the largest relative change in what is reported, and in the size.
func (m measured) differenceFrom(other measured) (change float64) {
	a, b := m.solution, other.solution
	compare := func(x, y, scale float64) {
		if x != y && !(math.IsNaN(x) && math.IsNaN(y)) {
			change = max(change, math.Abs(x-y)/scale)
		}
	}
	compare(a.Amplitude, b.Amplitude, max(a.Amplitude, b.Amplitude))
	compare(a.Period, b.Period, a.Period)
	for species, size := range a.Sizes {
		// A species that is zero but for rounding, as a velocity at rest, has no digits to hold.
		if scale := max(size, b.Sizes[species]); scale > resolved*m.units[species] {
			compare(a.Means[species], b.Means[species], scale)
		}
	}
	for i, o := range a.Observed {
		p := b.Observed[i]
		// Nor has such an observable.
		if scale := max(o.Scale(), p.Scale()); scale > resolved*slices.Max(a.Sizes) {
			compare(o.Mean, p.Mean, scale)
			compare(o.SD, p.SD, scale)
			compare(o.Min, p.Min, max(scale, -o.Min))
			compare(o.Max, p.Max, max(scale, o.Max))
		}
	}
	return change
}

// still reports whether a forced orbit is a fixed point.
func (m measured) still() bool { return m.radius <= 100*resolved }
