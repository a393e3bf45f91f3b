package graph

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Spectrum is the eigensystem of a network's Laplacian L = A - diag(degree).
type Spectrum struct {
	// Values rises from the most negative to zero.
	Values []float64
	// Vectors holds one unit vector over the nodes for each value.
	Vectors [][]float64
	Spaces  []Space
	// Directed is set if the spaces are not orthogonal. Values then holds real parts.
	Directed bool
}

// Space is an eigenvalue with all its vectors.
type Space struct {
	// Imag is above zero for a conjugate pair.
	Value, Imag  float64
	First, Count int
}

// Multiplicity returns how often the eigenvalue is repeated.
func (s Space) Multiplicity() int {
	if s.Imag > 0 {
		return s.Count / 2
	}
	return s.Count
}

// newSpectrum diagonalises the Laplacian of an undirected network.
func newSpectrum(laplacian mat.Symmetric) (*Spectrum, error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(laplacian, true) {
		return nil, errors.New("the Laplacian's eigenvalues did not converge")
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	s := &Spectrum{Values: eigen.Values(nil)}
	const repeated = 1e-11 // far above rounding, far below real gaps
	same := repeated * math.Abs(s.Values[0])
	for k, value := range s.Values {
		s.Vectors = append(s.Vectors, mat.Col(nil, k, &columns))
		if value >= -same {
			s.Values[k] = 0
		}
		if last := len(s.Spaces) - 1; last >= 0 && s.Values[k]-s.Spaces[last].Value <= same {
			s.Spaces[last].Count++
		} else {
			s.Spaces = append(s.Spaces, Space{Value: s.Values[k], First: k, Count: 1})
		}
	}
	return s, nil
}

// Basis returns the vectors of a space.
func (s *Spectrum) Basis(space Space) [][]float64 { return s.Vectors[space.First:][:space.Count] }

// Weights returns each node's share of a space. The shares sum to 1, and do not
// depend on which basis the solver picked.
func (s *Spectrum) Weights(space Space) []float64 {
	weights := make([]float64, len(s.Values))
	for _, vector := range s.Basis(space) {
		for i, v := range vector {
			weights[i] += v * v / float64(space.Count)
		}
	}
	return weights
}
