package continuation

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// classes numbers the values of a state, such that the dynamics keep those with one number equal, and those with 0 at
// zero.
//
// Keeping to them exactly is what lets a branch pass the points where its symmetry breaks. It also leaves out
// the directions that are all but neutral, such as the turning of a pattern round a ring.
type classes []int

// keep averages a vector of the unknowns within each class, in place.
func (c classes) keep(v []float64) []float64 {
	if c == nil {
		return v
	}
	sums, counts := make([]float64, slices.Max(c)+1), make([]float64, slices.Max(c)+1)
	for i, class := range c {
		sums[class], counts[class] = sums[class]+v[i], counts[class]+1
	}
	sums[0] = 0
	for i, class := range c {
		v[i] = sums[class] / counts[class]
	}
	return v
}

// split divides the classes wherever some values differ, and returns how many there are besides that of zero.
func (c classes) split(values []float64, tolerance func(i int) float64) (count int) {
	order, old := numeric.Rising(len(c), func(i int) float64 { return values[i] }), slices.Clone(c)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(old[i], old[j]) })
	for k, i := range order {
		if old[i] == 0 && values[i] == 0 {
			continue
		}
		if j := order[max(0, k-1)]; k == 0 || old[i] == 0 || old[i] != old[j] || !(math.Abs(values[i]-values[j]) <= tolerance(i)) {
			count++
		}
		c[i] = count
	}
	return count
}

// classesOf returns the coarsest that hold a state and some directions from it, or nil if every value is on its own.
func (f *family) classesOf(sizes, x []float64, directions ...[]float64) classes {
	const alike, cancelled = 1e-9, 1e-12
	c := make(classes, len(x))
	for i := range c {
		if x[i] != 0 || slices.ContainsFunc(directions, func(v []float64) bool { return math.Abs(v[i]) > alike*sizes[i%f.species] }) {
			c[i] = 1 + i%f.species
		}
	}
	zeros := func(v []float64) []float64 {
		v = slices.Clone(v)
		for i := range v {
			if c[i] == 0 {
				v[i] = 0
			}
		}
		return v
	}
	count := 0
	for _, v := range append(directions, x) {
		count = c.split(zeros(v), func(i int) float64 { return alike * sizes[i%f.species] })
	}
	// A class is true if its values have one rate in a random state that keeps to the classes.
	for rng, before := numeric.Random(1), -1; count > before && count < len(c); {
		shares, trial := dense.Random(rng, count+1), make([]float64, len(x))
		for i, class := range c {
			if class > 0 {
				trial[i] = sizes[i%f.species] * (0.6 + 0.3*math.Sin(shares[class]))
			}
		}
		rates := f.typical.Field.Rates(trial)
		largest := make([]float64, f.species)
		for i, rate := range rates {
			largest[i%f.species] = max(largest[i%f.species], math.Abs(rate))
		}
		before, count = count, c.split(rates, func(i int) float64 { return cancelled * largest[i%f.species] })
	}
	if count == len(c) && !slices.Contains(c, 0) {
		return nil
	}
	return c
}
