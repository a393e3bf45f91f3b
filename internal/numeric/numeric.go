// Package numeric holds the few operations on numbers that many packages need.
package numeric

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v - v) {
			return false
		}
	}
	return true
}

// Rising returns the positions from 0 to n-1 in the order of their keys. Those with equal keys keep their order.
func Rising[K cmp.Ordered](n int, key func(i int) K) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(key(i), key(j)) })
	return order
}

// Falling is Rising from the largest key down. Those with equal keys still keep their order.
func Falling[K int | float64](n int, key func(i int) K) []int {
	return Rising(n, func(i int) K { return -key(i) })
}

// Evenly returns up to so many items, evenly spread, with the first and the last.
func Evenly[T any](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	kept := make([]T, most)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(most-1)]
	}
	return kept
}

// Quantile interpolates between sorted values, as NumPy and R do. Of none, it is NaN.
func Quantile(sorted []float64, q float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(q * float64(len(sorted)-1))
	low := sorted[int(whole)]
	if part == 0 || sorted[int(whole)+1] == low { // either may be infinite
		return low
	}
	return low + part*(sorted[int(whole)+1]-low)
}

// Random returns the generator for a seed. Networks and starts follow from its stream, so that never changes.
func Random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x7475_7269_6e67)) }
