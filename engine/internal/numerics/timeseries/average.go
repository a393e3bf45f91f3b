package timeseries

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Average returns the plain mean of two dozen or more bins of a History, and the half-width of its 99% interval.
//
// If the signal's memory is short beside the window, each slow cosine component fluctuates as the mean does.
// If not, or if it drifts, the slowest are far the largest. That is reported, and the error is then theirs.
func Average(series []float64) (mean, uncertainty float64, drifts bool) {
	const cosines, slowest, fastest, student, excess = 12, 3, 6, 3.05, 3
	mean = stat.Mean(series, nil)
	var powers []float64
	n := float64(len(series))
	for k := 1; k <= min(cosines, len(series)/2); k++ {
		sum, half := 0.0, math.Pi*float64(k)/(2*n)
		for i, v := range series {
			sum += (v - mean) * math.Cos(half*float64(2*i+1))
		}
		passed := math.Sin(half) / half // by one cell, of the spline's four
		component := sum / (n * passed * passed * passed * passed)
		powers = append(powers, 2*component*component)
	}
	level, slow := stat.Mean(powers, nil), stat.Mean(powers[:slowest], nil)
	if drifts = slow > excess*excess*stat.Mean(powers[len(powers)-fastest:], nil); drifts {
		level = slow
	}
	return mean, student * math.Sqrt(level), drifts
}
