package results

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/sweeps"
)

// Axis is a sweep's axis, thinned to as many values as a picture can show.
type Axis struct {
	// Column holds its values in the tables, which rise.
	Column string
	Values []float64
	// Thinned is set if each value stands for several.
	Thinned bool
	// even holds the values as the sweep spaces them, if Values has only those that refinement chose.
	even []float64
}

func newAxis(axes []sweeps.Axis, i int, most int64) Axis {
	if i >= len(axes) {
		return Axis{Values: []float64{0}}
	}
	source := axes[i]
	a, count := Axis{Column: source.Name, Thinned: source.Points > most}, min(most, source.Points)
	if source.FromThreshold {
		a.Column = "distance"
	}
	for k := range count {
		a.Values = append(a.Values, source.Value(k*(source.Points-1)/max(1, count-1)))
	}
	slices.Sort(a.Values)
	a.Values = slices.Compact(a.Values)
	return a
}

// Nearest returns the position of the value closest to v.
func (a Axis) Nearest(v float64) int {
	i, _ := slices.BinarySearch(a.Values, v)
	if i == len(a.Values) || i > 0 && v-a.Values[i-1] < a.Values[i]-v {
		return i - 1
	}
	return i
}

// Logarithmic reports whether the values are spaced by ratios rather than by differences.
func (a Axis) Logarithmic() bool {
	if a.even != nil {
		a.Values = a.even
	}
	n := len(a.Values)
	if n < 4 || a.Values[0] <= 0 || a.Values[n-1] < 20*a.Values[0] {
		return false
	}
	return a.Values[(n-1)/2] < (a.Values[0]+a.Values[n-1])/5
}

// Sample keeps a quantity's mean and range exactly, and a random selection of its values.
type Sample struct {
	Count         int64
	sum, Min, Max float64
	Values        []float64
}

func (s *Sample) add(v float64, most int, rng *rand.Rand) {
	if math.IsNaN(v) {
		return
	}
	s.Count++
	if s.Count == 1 {
		s.Min, s.Max = v, v
	}
	s.sum += v
	s.Min = min(s.Min, v)
	s.Max = max(s.Max, v)
	s.Values = keepAtRandom(s.Values, v, s.Count, most, rng)
}

// Mean is NaN for an empty sample, as is Quantile.
func (s *Sample) Mean() float64 { return s.sum / float64(s.Count) }

// Quantile interpolates between the values that were kept.
func (s *Sample) Quantile(q float64) float64 {
	slices.Sort(s.Values)
	return numeric.Quantile(s.Values, q)
}

// The quantities of a Cell. The columns that Results.Measures names follow them.
const (
	// Parameter is the first axis's parameter, also where the axis is a distance.
	Parameter = iota
	// Plotted is the amplitude of converged runs, or the time average of the observable that stands in its place.
	// Unsettled is the same of the other runs.
	Plotted
	PlottedError
	Unsettled
	// Lowest and Highest are that observable's extremes over time, in converged runs.
	Lowest
	Highest
	// BaseDistance is that of converged runs from the network's base state.
	BaseDistance
	// Looped is the quantity of Results.Loop, in converged runs.
	Looped
	Extinct
	Growth
	// Exponent and ExponentError are the leading exponent's, where the attractor was established.
	Exponent
	ExponentError
	FirstMeasure
)

// Cell sums up the runs at one place on the first two axes.
type Cell struct {
	Samples []Sample
	// Failed counts runs that diverged or could not start.
	Failed int64
	// Attractors counts the runs that ended on each, in the order of engine.Attractors.
	Attractors [4]int64
	// Example is a row of the bifurcation table, or empty.
	Example Row
}

// Share returns that of an attractor among the runs that have one, or NaN.
func (c *Cell) Share(kind engine.Attractor) float64 {
	total := int64(0)
	for _, count := range c.Attractors {
		total += count
	}
	return float64(c.Attractors[slices.Index(engine.Attractors(), kind)]) / float64(total)
}

// HasExample reports whether any run ended here.
func (c *Cell) HasExample() bool { return c.Example.values != nil }
