package linear

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// SpaceRates returns all rates of the modes in a space.
func (l *Local) SpaceRates(space graph.Space) []complex128 {
	return eigenvalues(l.SpaceMatrix(space))
}

// SpaceMatrix returns the matrix that has them.
func (l *Local) SpaceMatrix(space graph.Space) *mat.Dense {
	n := len(l.Steady)
	if space.Imag == 0 {
		return mat.NewDense(n, n, l.matrix(nil, space.Value))
	}
	// A + iB has, with its conjugate, the eigenvalues of the real matrix [A -B; B A].
	a, whole := mat.NewDense(n, n, l.matrix(nil, space.Value)), mat.NewDense(2*n, 2*n, nil)
	for i, d := range l.Diffusion {
		for j := range n {
			whole.Set(i, j, a.At(i, j))
			whole.Set(n+i, n+j, a.At(i, j))
		}
		whole.Set(i, n+i, -space.Imag*d)
		whole.Set(n+i, i, space.Imag*d)
	}
	for k, c := range l.Cross {
		whole.Set(k/n, n+k%n, -space.Imag*c)
		whole.Set(n+k/n, k%n, space.Imag*c)
	}
	return whole
}

// SpaceLeading returns the leading one of SpaceRates.
func (l *Local) SpaceLeading(space graph.Space) complex128 {
	if space.Imag == 0 {
		return l.Leading(space.Value)
	}
	return slices.MaxFunc(l.SpaceRates(space), byGrowth)
}
