package timeseries

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Batches cuts a series into n consecutive parts, as equal as can be, and returns their means.
// It needs n values or more.
func Batches(series []float64, n int) []float64 {
	means := make([]float64, n)
	for i := range means {
		means[i] = stat.Mean(series[i*len(series)/n:(i+1)*len(series)/n], nil)
	}
	return means
}

// OverlappingBatches returns the means of a series under n triangles, each of which reaches to the middle of the next.
// They let little of an oscillation through. Their StandardError is too small by the factor that is returned with them.
// The series needs more than n values.
func OverlappingBatches(series []float64, n int) (means []float64, factor float64) {
	const overlap = 1.5 // neighbouring triangles have the correlation 1/4, which multiplies the mean's variance by this
	sums := make([]float64, n+2)
	weights := make([]float64, n+2)
	for i, v := range series {
		whole, part := math.Modf((float64(i) + 0.5) / float64(len(series)) * float64(n+1))
		k := int(whole)
		sums[k] += (1 - part) * v
		weights[k] += 1 - part
		sums[k+1] += part * v
		weights[k+1] += part
	}
	floats.Div(sums, weights)
	means = sums[1 : n+1] // the first and the last are half triangles

	// A memory longer than a batch gives neighbours a correlation ρ, which multiplies the mean's variance by
	// (1+ρ)/(1−ρ). Their mean square difference is 2(1−ρ) times their variance.
	inflation := overlap
	distance := floats.Distance(means[:n-1], means[1:], 2)
	if distance > 0 {
		measured := 4*stat.Variance(means, nil)*float64(n-1)/(distance*distance) - 1
		inflation = min(float64(n), max(overlap, measured))
	}
	return means, math.Sqrt(inflation)
}
