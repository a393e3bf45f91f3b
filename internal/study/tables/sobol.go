package tables

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sobolIndices estimates indices from the blocks of a crossed sample, each of which holds the values at A, at B, and
// at A with one name from B. For each name it returns the first-order index (Saltelli et al. 2010) and the total one
// (Jansen 1999), each followed by the ends of its 95% interval. The values must differ.
func sobolIndices(blocks [][]float64) (indices [][]float64) {
	n := float64(len(blocks))
	var mean, scale float64
	for _, b := range blocks {
		mean += (b[0] + b[1]) / (2 * n)
	}
	for _, b := range blocks {
		scale = max(scale, slices.Max(b)-mean, mean-slices.Min(b))
	}
	variance := make([]float64, len(blocks))
	first := make([]float64, len(blocks))
	total := make([]float64, len(blocks))
	for name := range len(blocks[0]) - 2 {
		for i, block := range blocks {
			a := (block[0] - mean) / scale
			b := (block[1] - mean) / scale
			change := (block[2+name] - block[0]) / scale
			variance[i] = (a*a + b*b) / 2
			first[i] = b * change
			total[i] = change * change / 2
		}
		indices = append(indices, append(ratio(first, variance), ratio(total, variance)...))
	}
	return indices
}

// ratio returns that of two means over independent blocks, with the ends of Fieller's interval. Where a few blocks
// carry the scatter, its estimate has few degrees of freedom (Satterthwaite). If the lower mean may then be zero, or
// the interval holds no share at all, any share is possible.
func ratio(above, below []float64) []float64 {
	n, divisor := float64(len(above)), floats.SumCompensated(below)
	estimate := floats.SumCompensated(above) / divisor
	var squares, fourths, products, squaresBelow float64
	for i := range above {
		influence := (above[i] - estimate*below[i]) / divisor
		ofBelow := below[i]/divisor - 1/n
		squares += influence * influence
		fourths += influence * influence * influence * influence
		products += influence * ofBelow
		squaresBelow += ofBelow * ofBelow
	}
	freedom := n - 1
	excess := fourths - squares*squares/n
	if excess > 0 {
		freedom = min(freedom, 2*squares*squares/excess)
	}
	t := sample{}.student(max(1, math.Floor(freedom)))
	// The ends are the shifts d at which d² = t² × the variance of the mean of (influence - d × ofBelow).
	factor := t * t * n / (n - 1)
	a := 1 - factor*squaresBelow
	b := factor * products
	root := math.Sqrt(b*b + a*factor*squares)
	low := estimate - (b+root)/a
	high := estimate + (root-b)/a
	if a > 0 && low < 1 && high >= 0 {
		return []float64{estimate, low, high}
	}
	return []float64{estimate, min(0, estimate), max(1, estimate)}
}
