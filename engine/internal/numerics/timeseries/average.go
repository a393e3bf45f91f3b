package timeseries

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// mostCosines is how many of a series' slowest cosine components are taken to fluctuate as its mean does.
// Faster ones need not.
const mostCosines = 12

// Average returns the plain mean of two dozen or more bins of a History, and the half-width of its interval at Level.
//
// If the signal's memory is short beside the window, each slow cosine component fluctuates as the mean does. So they
// stand in for the deviations of batches, and a fast oscillation leaks less into them. If the memory is long, or the
// signal drifts, the slowest are far the largest. That is reported, and the error is then theirs.
func Average(series []float64) (mean, halfWidth float64, drifts bool) {
	const (
		slowest = 3 // components, which hold nearly all of a drift
		fastest = 6 // components, which show the fluctuation alone
		excess  = 9 // the ratio of their powers, which chance gives about once in a hundred times
	)
	mean = stat.Mean(series, nil)
	powers := cosinePowers(series, mean)
	variance := stat.Mean(powers, nil)
	slow := stat.Mean(powers[:slowest], nil)
	drifts = slow > excess*stat.Mean(powers[len(powers)-fastest:], nil)
	if drifts {
		variance = slow
	}
	return mean, interval(math.Sqrt(variance), len(powers)), drifts
}

// cosinePowers returns the squares of the slowest components of some bins, each an estimate of the variance of their
// mean. It undoes the smoothing of the History.
func cosinePowers(series []float64, mean float64) []float64 {
	n := float64(len(series))
	powers := make([]float64, min(mostCosines, len(series)/2))
	for k := range powers {
		half := math.Pi * float64(k+1) / (2 * n) // half the angle from one bin to the next
		sum := 0.0
		for i, v := range series {
			sum += (v - mean) * math.Cos(half*float64(2*i+1))
		}
		passed := math.Sin(half) / half // by one cell, of the spline's four
		component := sum / (n * passed * passed * passed * passed)
		powers[k] = 2 * component * component
	}
	return powers
}
