package graph

import (
	"cmp"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
)

// newDirectedSpectrum diagonalises a Laplacian that is not symmetric. A
// conjugate pair forms one Space, whose basis spans the two vectors' real and imaginary parts.
func newDirectedSpectrum(laplacian *mat.Dense) (*Spectrum, error) {
	var values []complex128
	var parts [][]float64
	raw := laplacian.RawMatrix()
	for _, pair := range dense.FromRows(raw.Data, raw.Stride).Eigenpairs() {
		values, parts = append(values, pair.Value), append(parts, pair.Vector[0])
		if imag(pair.Value) > 0 {
			values, parts = append(values, pair.Value), append(parts, pair.Vector[1])
		}
	}
	if values == nil {
		return nil, errNoConvergence
	}
	// A repeated eigenvalue that lacks eigenvectors is split by the square root of the rounding.
	const split, zero = 1e-7, 1e-4 // zero is a share of that, as it is never defective
	same := split * mat.Norm(laplacian, 1)
	var groups [][]int
	for k, v := range values {
		if cmplx.Abs(v) <= same*zero {
			values[k] = 0
		} else if imag(v) <= same {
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
		first := len(s.vectors)
		for _, k := range group {
			s.Values, s.vectors = append(s.Values, real(value)), append(s.vectors, orthonormal(parts[k], s.vectors[first:]))
		}
	}
	return s, nil
}

// orthonormal removes what the basis spans from a part of a unit vector, unless that leaves nothing, and scales it to unit length.
func orthonormal(v []float64, basis [][]float64) []float64 {
	const dependent = 1e-6 // ten times what splitting leaves of a missing eigenvector
	rest := slices.Clone(v)
	for _, b := range basis {
		floats.AddScaled(rest, -floats.Dot(rest, b), b)
	}
	if floats.Norm(rest, 2) <= dependent && len(basis) > 0 {
		return basis[0]
	}
	floats.Scale(1/floats.Norm(rest, 2), rest)
	return rest
}
