package linear

import (
	"math/cmplx"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// SpaceRates returns all rates of the modes in a space, or one NaN if the solver fails.
func (l *Local) SpaceRates(space graph.Space) []complex128 {
	if rates := l.SpaceMatrix(space).Eigenvalues(); rates != nil {
		return rates
	}
	return []complex128{cmplx.NaN()}
}

// SpaceMatrix returns the matrix that has them, in the Units.
func (l *Local) SpaceMatrix(space graph.Space) dense.Matrix {
	n := len(l.Steady)
	a := dense.FromRows(l.matrix(nil, space.Value), n)
	if space.Imag == 0 {
		return a
	}
	// A + iB has, with its conjugate, the eigenvalues of the real matrix [A -B; B A].
	whole := dense.New(2 * n)
	for i, d := range l.Diffusion {
		copy(whole[i], a[i])
		copy(whole[n+i][n:], a[i])
		whole[i][n+i] = -space.Imag * d
		whole[n+i][i] = space.Imag * d
	}
	for k, c := range l.Cross {
		whole[k/n][n+k%n] = -space.Imag * c
		whole[n+k/n][k%n] = space.Imag * c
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
