package solve

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/internal/numeric"
)

// jacobianAt returns the product of the whole Jacobian at x with a vector, in the solver's units.
func (s *solver) jacobianAt(x []float64) func(v []float64) []float64 {
	if !s.Field.System.Plain {
		jacobian := s.Field.Jacobian(x)
		return func(v []float64) []float64 {
			return s.scaled(jacobian.Times(floats.MulTo(make([]float64, len(v)), v, s.scales)))
		}
	}
	var blocks []float64
	for node := range slices.Chunk(x, s.species) {
		blocks = s.local.AppendJacobian(blocks, node)
	}
	return func(v []float64) []float64 {
		n, product := s.species, make([]float64, len(x))
		v = floats.MulTo(make([]float64, len(v)), v, s.scales)
		for i := range product {
			for j, d := range v[i/n*n:][:n] {
				if d != 0 { // an absent species need not have a derivative
					product[i] += blocks[i*n+j] * d
				}
			}
		}
		s.addDispersal(product, v)
		return s.scaled(product)
	}
}

// denseJacobian is the linearisation of dx/dt = 0 in a small system.
type denseJacobian struct {
	solver *solver
	// matrix has a fast decay in the directions that are not admitted.
	matrix  *mat.Dense
	shifted *mat.LU
}

// denseJacobian makes Newton's step a backward Euler step of 1/shift, which moves only so far where a direction is neutral.
func (s *solver) denseJacobian(x []float64, shift float64) linearisation {
	n, times := len(x), s.jacobianAt(x)
	images, excluded := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil) // by rows, so both are transposed
	for i := range n {
		v := make([]float64, n)
		v[i] = 1
		s.admit(v)
		images.SetRow(i, times(v))
		v[i]--
		excluded.SetRow(i, v)
	}
	if !numeric.Finite(images.RawMatrix().Data...) {
		return nil
	}
	excluded.Scale(2*(s.rate+s.transportRate()), excluded)
	images.Add(images, excluded)
	d := &denseJacobian{solver: s, matrix: mat.DenseCopyOf(images.T())}
	images.Copy(d.matrix)
	for i := range n {
		images.Set(i, i, images.At(i, i)-shift)
	}
	d.shifted = s.factorise(images)
	return d
}

func (d *denseJacobian) correct(r []float64) []float64 {
	step := solveWith(d.shifted, r)
	floats.Scale(-1, step)
	d.solver.admit(step)
	return step
}

func (d *denseJacobian) apply(v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(d.matrix, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}

func (d *denseJacobian) leading() (complex128, float64) {
	const rounding = 1e-12 // of the matrix, with room for eigenvalues that are poorly conditioned
	rates := d.solver.eigenvalues(d.matrix)
	if rates == nil {
		return cmplx.NaN(), math.NaN()
	}
	fastest := slices.MaxFunc(rates, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a), cmplx.Abs(b)) })
	return slices.MaxFunc(rates, func(a, b complex128) int { return cmp.Compare(real(a), real(b)) }), rounding * cmplx.Abs(fastest)
}
