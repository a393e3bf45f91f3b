package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/scales"
)

// overPeriod describes each value, from samples that each stand for a share of one period.
func overPeriod(samples [][]float64, shares []float64) (all []attractor.Statistic) {
	series := make([]float64, len(samples))
	for k := range samples[0] {
		for i, sample := range samples {
			series[i] = sample[k]
		}
		mean := stat.Mean(series, shares)
		deviation := 0.0
		for i, v := range series {
			deviation += shares[i] * (v - mean) * (v - mean)
		}
		deviation = math.Sqrt(deviation)
		lowest, highest := vertex(series, floats.MinIdx(series)), vertex(series, floats.MaxIdx(series))
		all = append(all, attractor.Statistic{Mean: mean, SD: deviation, Min: lowest, Max: highest})
	}
	return all
}

// vertex returns that of the parabola through an extreme sample and its neighbours, if those further out lie near it
// too. At a jump they do not.
func vertex(series []float64, at int) float64 {
	around := func(offset int) float64 { return series[(at+offset+2*len(series))%len(series)] }
	slope, bend := (around(1)-around(-1))/2, around(1)+around(-1)-2*around(0)
	if wide := around(2) + around(-2) - 2*around(0); !(math.Abs(wide-4*bend) < math.Abs(bend)/2) {
		return around(0)
	}
	return around(0) - slope*slope/(2*bend)
}

// observedAtRest describes each value at a fixed point, which is known to within some distance in the solver's units.
func (s *solver) observedAtRest(x []float64, within float64) (all []attractor.Statistic) {
	if len(s.Field.System.Observables) == 0 {
		return nil
	}
	off := make([]float64, len(x))
	for i := range off { // in no special direction
		off[i] = max(resolved, within) * (1.5 + math.Sin(float64(i*i)))
	}
	moved := s.observedAt(s.metric.Moved(x, off))
	for k, v := range s.observedAt(x) {
		all = append(all, attractor.Statistic{Mean: v, Min: v, Max: v, Error: math.Abs(moved[k]-v) + resolved*math.Abs(v)})
	}
	return all
}

// dropUnbounded takes the averages from the values that the end of a period does not bring back, such as a phase itself.
func (s *solver) dropUnbounded(solution *attractor.Solution, end []float64) {
	if s.linear.Periods == nil {
		return
	}
	x, all := solution.State, solution.Observed
	turned := floats.SubTo(make([]float64, len(x)), end, scales.Difference(end, x, s.linear.Periods))
	after := s.observedAt(turned)
	for k, before := range s.observedAt(x) {
		if math.Abs(after[k]-before) > near*(all[k].Max-all[k].Min)+resolved*math.Abs(before) {
			nan := math.NaN()
			all[k] = attractor.Statistic{Mean: nan, SD: nan, Min: nan, Max: nan}
			solution.Unbounded = append(solution.Unbounded, k)
		}
	}
}

// observedAt returns all values of each observable in a state.
func (s *solver) observedAt(x []float64) (all []float64) {
	system := s.Field.System
	for k, values := range s.Field.Eval(system.Observed(), x) {
		for node := 0; node == 0 || system.Observables[k].PerNode && node < s.nodes; node++ {
			all = append(all, field.On(values, node))
		}
	}
	return all
}
