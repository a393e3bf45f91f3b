package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Length is quicker than floats.Norm, as it does not guard against overflow.
func Length(v []float64) float64 { return math.Sqrt(floats.Dot(v, v)) }

// Combine returns the weighted sum of some vectors.
func Combine(vectors [][]float64, weights []float64) []float64 {
	sum := make([]float64, len(vectors[0]))
	for i, v := range vectors {
		floats.AddScaled(sum, weights[i], v)
	}
	return sum
}

// Orthonormalise makes v orthogonal to a basis and of unit length. It returns its former parts along each, and then its own.
func Orthonormalise(v []float64, basis [][]float64) []float64 {
	parts, size := make([]float64, len(basis)+1), math.Sqrt(floats.Dot(v, v))
	for range 3 { // again only if much of it has cancelled
		for i, b := range basis {
			along := floats.Dot(v, b)
			floats.AddScaled(v, -along, b)
			parts[i] += along
		}
		before := size
		if size = math.Sqrt(floats.Dot(v, v)); size > before/math.Sqrt2 {
			break
		}
	}
	if parts[len(basis)] = size; size > 0 {
		floats.Scale(1/size, v)
	}
	return parts
}

// Mix is Anderson's: it returns the combination of offset + step, with weights that sum to one, whose step is shortest.
func Mix(offsets, steps [][]float64) []float64 {
	const independent = 1e-5 // a difference that the later ones span more nearly is mostly nonlinear terms and rounding
	last := len(steps) - 1
	next, rest := floats.AddTo(make([]float64, len(steps[last])), offsets[last], steps[last]), slices.Clone(steps[last])
	var basis, moves [][]float64
	for k := last - 1; k >= 0; k-- {
		change := floats.SubTo(make([]float64, len(next)), steps[k+1], steps[k])
		move := floats.SubTo(make([]float64, len(next)), offsets[k+1], offsets[k])
		floats.Add(move, change)
		before := Length(change)
		for i, b := range basis {
			along := floats.Dot(change, b)
			floats.AddScaled(change, -along, b)
			floats.AddScaled(move, -along, moves[i])
		}
		size := Length(change)
		if !(size > independent*before) {
			break
		}
		floats.Scale(1/size, change)
		floats.Scale(1/size, move)
		basis, moves = append(basis, change), append(moves, move)
		along := floats.Dot(rest, change)
		floats.AddScaled(rest, -along, change)
		floats.AddScaled(next, -along, move)
	}
	return next
}
