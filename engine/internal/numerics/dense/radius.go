package dense

import (
	"math"
	"slices"
)

// RadiusBound returns an upper bound on the size of the eigenvalues of a matrix of n rows, which lie
// end to end. It is not sought below least.
func RadiusBound(m []float64, n int, least float64) float64 {
	return CollatzWielandt(n, least, func(y, x []float64) {
		for i := range y {
			y[i] = 0
			for j, v := range m[i*n:][:n] {
				y[i] += math.Abs(v) * x[j]
			}
		}
	})
}

// CollatzWielandt bounds the spectral radius of a matrix A, given the product y = |A| x with its absolute values.
// The largest ratio y/x is a bound for any positive x, and power iteration makes it tight. Unlike a norm, the
// result hardly depends on the units of the unknowns. It is not sought below least.
func CollatzWielandt(n int, least float64, absoluteTimes func(y, x []float64)) float64 {
	const (
		fewest  = 12   // iterations, which bring it within a few tenths in ordinary units
		round   = 4    // iterations between two looks at its fall
		falling = 1.25 // in a round. It falls faster while x is still adapting to units that are decades apart.
		most    = 200  // iterations, which span over a hundred decades; a long one-way chain may need more
		kept    = 8    // keeping an eighth of x damps cycles, and keeps it positive
	)
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = 1
	}
	bound, earlier := math.Inf(1), math.Inf(1)
	for k := 1; k <= most; k++ {
		absoluteTimes(y, x)
		worst := 0.0
		for i := range x {
			worst = max(worst, y[i]/x[i])
		}
		bound = min(bound, worst)
		if bound <= least {
			return least
		}
		if k%round == 0 {
			if k >= fewest && !(earlier > falling*bound) {
				return bound
			}
			earlier = bound
		}
		for i := range x {
			x[i] = x[i]/kept + y[i]/bound
		}
	}
	if nilpotent(n, absoluteTimes) {
		return least
	}
	return bound
}

// nilpotent reports whether the links of a matrix form no loop, so that all its eigenvalues are zero.
func nilpotent(n int, absoluteTimes func(y, x []float64)) bool {
	reached, y := slices.Repeat([]float64{1}, n), make([]float64, n)
	for before := n; before > 0; {
		absoluteTimes(y, reached)
		count := 0
		for i, v := range y {
			if v == 0 {
				reached[i] = 0
			} else {
				count++
			}
		}
		if count >= before {
			return false
		}
		before = count
	}
	return true
}
