package stability

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// NewDirectedSpectrum diagonalises a Laplacian that is not symmetric. A
// conjugate pair forms one Space, whose basis spans the two vectors' real and imaginary parts.
func NewDirectedSpectrum(laplacian *mat.Dense) (*Spectrum, error) {
	var eigen mat.Eigen
	if !eigen.Factorize(laplacian, mat.EigenRight) {
		return nil, errors.New("the Laplacian's eigenvalues did not converge")
	}
	var columns mat.CDense
	eigen.VectorsTo(&columns)
	values := eigen.Values(nil)
	// A repeated eigenvalue that lacks eigenvectors is split by the square root of the rounding.
	same := 1e-7 * mat.Norm(laplacian, 1)
	var groups [][]int
	for k, v := range values {
		if values[k] = complex(real(v), math.Abs(imag(v))); cmplx.Abs(v) <= same*1e-4 {
			values[k] = 0
		} else if math.Abs(imag(v)) <= same {
			values[k] = complex(real(v), 0)
		}
		at := slices.IndexFunc(groups, func(g []int) bool {
			return cmplx.Abs(values[g[0]]-values[k]) <= same && (values[g[0]] == 0) == (values[k] == 0)
		})
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], k)
	}
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(real(values[a[0]]), real(values[b[0]])) })
	s := &Spectrum{Directed: true}
	for _, group := range groups {
		value := values[group[0]]
		s.Spaces = append(s.Spaces, Space{Value: real(value), Imag: imag(value), First: len(s.Values), Count: len(group)})
		first := len(s.Vectors)
		for i, k := range group {
			part := make([]float64, len(values))
			for node := range part {
				// The second of a conjugate pair gives the imaginary part.
				if z := columns.At(node, k); imag(value) > 0 && i%2 == 1 {
					part[node] = imag(z)
				} else {
					part[node] = real(z)
				}
			}
			s.Values, s.Vectors = append(s.Values, real(value)), append(s.Vectors, orthonormal(part, s.Vectors[first:]))
		}
	}
	return s, nil
}

// orthonormal removes from v what the basis spans, unless that leaves nothing, and scales it to unit length.
func orthonormal(v []float64, basis [][]float64) []float64 {
	rest := slices.Clone(v)
	for _, b := range basis {
		floats.AddScaled(rest, -floats.Dot(rest, b), b)
	}
	if floats.Norm(rest, 2) <= 1e-6*floats.Norm(v, 2) && len(basis) > 0 {
		return basis[0]
	}
	floats.Scale(1/floats.Norm(rest, 2), rest)
	return rest
}

// SpaceRates returns all rates of the modes in a space.
func (l *Local) SpaceRates(space Space) []complex128 {
	if space.Imag == 0 {
		return l.Rates(space.Value)
	}
	// A + iB has, with its conjugate, the eigenvalues of the real matrix [A -B; B A].
	n := len(l.Steady)
	a, whole := mat.NewDense(n, n, l.matrix(nil, space.Value)), mat.NewDense(2*n, 2*n, nil)
	for i, d := range l.Diffusion {
		for j := range n {
			whole.Set(i, j, a.At(i, j))
			whole.Set(n+i, n+j, a.At(i, j))
		}
		whole.Set(i, n+i, -space.Imag*d)
		whole.Set(n+i, i, space.Imag*d)
	}
	return eigenvalues(whole)
}

// SpaceLeading returns the leading one of SpaceRates.
func (l *Local) SpaceLeading(space Space) complex128 {
	if space.Imag == 0 {
		return l.Leading(space.Value)
	}
	return slices.MaxFunc(l.SpaceRates(space), byGrowth)
}
