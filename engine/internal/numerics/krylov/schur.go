package krylov

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
)

// Search says which eigenvalue is wanted, and how well.
type Search struct {
	// Rank is largest for the eigenvalue that is wanted. Only one that lies at the outer edge of
	// the spectrum is sure to be found before others, so it should rise with the modulus.
	Rank func(value complex128) float64
	// Converged reports whether a pair is good enough.
	Converged func(Ritz) bool
	// Capacity is the largest size of the space.
	Capacity, MostRestarts int
}

// Ritz is an approximate eigenpair with a unit vector. Residual is |A v - λ v|.
type Ritz struct {
	dense.Eigen
	Residual float64
}

// ErrUnconverged comes with the best pair so far.
var ErrUnconverged = errors.New("the leading eigenvalue did not converge")

// Leading is the Krylov-Schur method (Stewart 2002): it fills the space, and then keeps the part
// that belongs to the leading Ritz values and fills it again. The space is left full.
func (s *Space) Leading(search Search) (Ritz, error) {
	const (
		keptShare = 3  // a third is kept, as is usual
		perCube   = 25 // operations of the QR algorithm with vectors
	)
	for restarts := 0; ; restarts++ {
		// A small residual is believed only in a full space, since the leading direction may begin with a tiny share.
		if err := s.Extend(search.Capacity); err != nil {
			return Ritz{}, err
		}
		size := float64(len(s.Basis))
		s.op.spend(perCube * size * size * size)
		pairs := s.Projected().Eigenpairs()
		if pairs == nil {
			return Ritz{}, dense.ErrEigenvalues
		}
		slices.SortStableFunc(pairs, func(a, b dense.Eigen) int {
			return cmp.Compare(search.Rank(b.Value), search.Rank(a.Value))
		})
		best := s.lift(pairs[0])
		switch {
		case search.Converged(best):
			return best, nil
		case restarts == search.MostRestarts, len(s.Basis) == s.op.Dimension:
			return best, ErrUnconverged
		}
		s.restart(pairs, search.Capacity/keptShare)
	}
}

// lift turns an eigenpair of the projected matrix into one of the operator.
func (s *Space) lift(pair dense.Eigen) Ritz {
	var vector, image [2][]float64
	for part, weights := range pair.Vector {
		vector[part] = dense.Combine(s.Basis, weights)
		image[part] = dense.Combine(s.Images, weights)
	}
	return Ritz{dense.Eigen{Value: pair.Value, Vector: vector}, residual(pair.Value, vector, image)}
}

// Rayleigh returns the pair of a unit vector, given as its real and imaginary parts, whose value is its Rayleigh
// quotient. It is how an eigenvector of a function of a matrix gives the eigenvalue of the matrix itself.
func Rayleigh(times func([]float64) []float64, vector [2][]float64) Ritz {
	re, im := vector[0], vector[1]
	image := [2][]float64{times(re), times(im)}
	value := complex(
		floats.Dot(re, image[0])+floats.Dot(im, image[1]),
		floats.Dot(re, image[1])-floats.Dot(im, image[0]),
	)
	pair := Ritz{dense.Eigen{Value: value, Vector: vector}, residual(value, vector, image)}
	if imag(value) < 0 {
		pair.Value = complex(real(value), -imag(value))
		pair.Vector[1] = floats.ScaleTo(make([]float64, len(im)), -1, im)
	}
	return pair
}

func residual(value complex128, vector, image [2][]float64) float64 {
	squares := 0.0
	for i := range vector[0] {
		rest := complex(image[0][i], image[1][i]) - value*complex(vector[0][i], vector[1][i])
		squares += real(rest)*real(rest) + imag(rest)*imag(rest)
	}
	return math.Sqrt(squares)
}

// restart keeps the span of the first few pairs.
func (s *Space) restart(pairs []dense.Eigen, most int) {
	const dependent = 1e-8 // the root of rounding, by which the vectors of a defective value differ
	var kept, basis, images [][]float64
	for _, pair := range pairs {
		if len(kept) >= most {
			break
		}
		for _, weights := range pair.Vector {
			if dense.Orthonormalise(weights, kept)[len(kept)] > dependent {
				kept = append(kept, weights)
				basis = append(basis, dense.Combine(s.Basis, weights))
				images = append(images, dense.Combine(s.Images, weights))
			}
		}
	}
	s.Basis, s.Images, s.products, s.next = basis, images, nil, nil
	// All residuals lie in the span of one block. Taking that afresh from the best ones keeps rounding from building
	// up.
	for _, image := range images {
		if len(s.next) < s.op.Block {
			s.propose(slices.Clone(image))
		}
	}
}
