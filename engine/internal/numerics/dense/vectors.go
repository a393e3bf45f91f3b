package dense

import (
	"math"
	"math/rand/v2"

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

// Orthonormalise makes v orthogonal to a basis and of unit length. It returns its former parts along each, and then its
// own.
func Orthonormalise(v []float64, basis [][]float64) []float64 {
	parts, size := make([]float64, len(basis)+1), Length(v)
	for range 3 { // again only if much of it has cancelled
		for i, b := range basis {
			along := floats.Dot(v, b)
			floats.AddScaled(v, -along, b)
			parts[i] += along
		}
		before := size
		size = Length(v)
		if size > before/math.Sqrt2 {
			break
		}
	}
	parts[len(basis)] = size
	if size > 0 {
		floats.Scale(1/size, v)
	}
	return parts
}

// Largest returns the largest size of any entry.
func Largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// Random returns a vector of normal deviates, whose direction is evenly distributed.
func Random(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// PowerOfTwo returns the one that is nearest to a positive size. Scaling by it changes no digit.
func PowerOfTwo(size float64) float64 {
	_, exponent := math.Frexp(size / math.Sqrt2)
	return math.Ldexp(1, exponent)
}
