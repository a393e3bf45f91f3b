package tables

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Runs on one network are not independent. So where an ensemble has several
// networks, the intervals here come from how the networks differ.

// sample holds an ensemble's values of one quantity, NaN where there is none,
// with the runs of each independent group side by side.
type sample struct {
	values    []float64
	groupSize int
	// unrounded keeps the digits that the first release gave.
	unrounded bool
}

// student returns the factor of a 95% interval. The library's last digits depend on the CPU, so they are dropped.
func (s sample) student(freedom float64) float64 {
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	if s.unrounded {
		return t
	}
	return math.Round(t*1e10) / 1e10
}

// mean returns the count, the mean, the mean's variance and the number of groups that have a value.
func (s sample) mean() (count, mean, variance, groups float64) {
	for _, v := range s.values {
		if !math.IsNaN(v) {
			count++
			mean += v
		}
	}
	mean /= count
	for group := range slices.Chunk(s.values, s.groupSize) {
		excess, present := 0.0, false
		for _, v := range group {
			if !math.IsNaN(v) {
				excess = excess + v - mean
				present = true
			}
		}
		if present {
			variance += excess * excess
			groups++
		}
	}
	return count, mean, variance * groups / (groups - 1) / (count * count), groups
}

var (
	spreadNames = []string{"_count", "_mean", "_mean_error", "_q05", "_q25", "_median", "_q75", "_q95"}
	quantiles   = []float64{0.05, 0.25, 0.5, 0.75, 0.95}
	shareNames  = []string{"", "_low", "_high"}
)

// spread returns the values of spreadNames. The error is the half-width of a 95% interval. It reorders the sample.
func (s sample) spread() []float64 {
	count, mean, variance, groups := s.mean()
	out := []float64{count, mean, math.NaN()}
	if groups > 1 {
		out[2] = s.student(groups-1) * math.Sqrt(variance)
	}
	slices.Sort(s.values) // NaN first
	sorted := s.values[len(s.values)-int(count):]
	for _, q := range quantiles {
		out = append(out, numeric.Quantile(sorted, q))
	}
	return out
}

// share returns the mean of zeros and ones with Wilson's 95% interval, for the
// number of independent runs that would give the same variance.
func (s sample) share() []float64 {
	const z = 1.959963984540054 // the normal distribution's quantile at 0.975
	count, p, variance, groups := s.mean()
	n := count
	if s.groupSize > 1 {
		n = groups
		if variance > 0 {
			n = max(groups, min(count, p*(1-p)/variance))
		}
	}
	centre := (p + z*z/(2*n)) / (1 + z*z/n)
	half := z * math.Sqrt(p*(1-p)/n+z*z/(4*n*n)) / (1 + z*z/n)
	return []float64{p, max(0, min(p, centre-half)), min(1, max(p, centre+half))}
}
