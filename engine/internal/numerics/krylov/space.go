// Package krylov finds leading eigenvalues, and solves linear systems, of operators that
// are known only by what they do to vectors. It holds the block Krylov-Schur method and GMRES.
package krylov

import (
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Operator is a linear map of a subspace of the vectors of some length into itself.
type Operator struct {
	// Length is that of a vector, and Dimension that of the subspace.
	Length, Dimension int
	// Project is the orthogonal projection on the subspace, in place. It is nil if that is the whole.
	Project func(v []float64)
	// Apply replaces vectors of the subspace by their images.
	Apply func(vectors [][]float64) error
	// Block is how many vectors Apply is best given together.
	Block int
	// Spend, if not nil, is told of the floating-point operations that are done outside Apply.
	Spend func(operations float64)
}

func (op Operator) project(v []float64) {
	if op.Project != nil {
		op.Project(v)
	}
}

func (op Operator) spend(operations float64) {
	if op.Spend != nil {
		op.Spend(operations)
	}
}

// Matrix writes the operator out. It is zero on the vectors that are orthogonal to the subspace.
func (op Operator) Matrix() (dense.Matrix, error) {
	columns := dense.New(op.Length)
	for i, column := range columns {
		column[i] = 1
		op.project(column)
	}
	if err := op.Apply(columns); err != nil {
		return nil, err
	}
	return columns.Transposed(), nil
}

// Space is a block Krylov space, as Arnoldi's process builds it.
type Space struct {
	// Basis is orthonormal, and Images holds the image of each of its vectors. Callers must not change them.
	Basis, Images [][]float64

	op Operator
	// next is orthonormal to Basis, and spans what Images has outside it.
	next [][]float64
	// products holds those of each image with the basis, as far as they have been needed.
	products [][]float64
	rng      *rand.Rand
}

// NewSpace begins a space that is to hold some seeds. Random vectors fill the first block.
func NewSpace(op Operator, seeds ...[]float64) *Space {
	s := &Space{op: op, rng: numeric.Random(1)}
	for _, seed := range seeds {
		if seed != nil {
			s.propose(slices.Clone(seed))
		}
	}
	return s
}

// propose adds what is new in a vector to the next block, and reports whether there was any.
func (s *Space) propose(v []float64) bool {
	const (
		dependent = 1e-13 // of the vector's length; less is rounding
		// Where less than this share is left, rounding has taken the vector out of the subspace.
		cancelled = 1e-3
	)
	known := slices.Concat(s.Basis, s.next)
	if len(known) >= s.op.Dimension {
		return false
	}
	before := dense.Length(v)
	s.op.project(v)
	left := dense.Orthonormalise(v, known)[len(known)]
	if !(left > dependent*before) {
		return false
	}
	if s.op.Project != nil && left < cancelled*before {
		s.op.Project(v)
		if again := dense.Orthonormalise(v, known)[len(known)]; !(again > cancelled) {
			return false
		}
	}
	s.next = append(s.next, v)
	return true
}

var errExhausted = errors.New("the Krylov space cannot be extended")

// Extend adds blocks until the space has some size, or is the whole subspace.
func (s *Space) Extend(size int) error {
	for len(s.Basis) < min(size, s.op.Dimension) {
		// Where the space is invariant, it goes on in new directions.
		for len(s.next) < s.op.Block {
			if !s.propose(dense.Random(s.rng, s.op.Length)) {
				break
			}
		}
		if len(s.next) == 0 {
			return errExhausted
		}
		images := make([][]float64, len(s.next))
		for i, v := range s.next {
			images[i] = slices.Clone(v)
		}
		if err := s.op.Apply(images); err != nil {
			return err
		}
		s.Basis = append(s.Basis, s.next...)
		s.Images = append(s.Images, images...)
		s.next = nil
		for _, image := range images {
			s.propose(slices.Clone(image))
		}
		const perEntry = 8 // two rounds of Gram and Schmidt, each of a product and a sum
		s.op.spend(perEntry * float64(len(images)*len(s.Basis)*s.op.Length))
	}
	return nil
}

// Coordinates returns those of a vector's part in the space.
func (s *Space) Coordinates(v []float64) []float64 {
	return dense.Matrix(s.Basis).Times(v)
}

// Projected returns the operator's matrix on the space, which is its Rayleigh quotient.
func (s *Space) Projected() dense.Matrix {
	projected := dense.New(len(s.Basis))
	s.products = append(s.products, make([][]float64, len(s.Images)-len(s.products))...)
	for j, image := range s.Images {
		for _, b := range s.Basis[len(s.products[j]):] {
			s.products[j] = append(s.products[j], floats.Dot(b, image))
		}
		for i, product := range s.products[j] {
			projected[i][j] = product
		}
	}
	return projected
}
