package graph

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/symmetric"
)

// Spectrum is the eigensystem of a network's Laplacian L = A - diag(degree).
type Spectrum struct {
	// Values rises from the most negative to zero.
	Values []float64
	Spaces []Space
	// Directed is set if the spaces are not orthogonal. Values then holds real parts.
	Directed bool

	// One of these has a unit vector over the nodes for each value: as a list, or on demand.
	vectors  [][]float64
	factored *symmetric.Eigen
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

var errNoConvergence = errors.New("the Laplacian's eigenvalues did not converge")

// newSpectrum diagonalises the Laplacian of an undirected network, with all its vectors.
func newSpectrum(laplacian mat.Symmetric) (*Spectrum, error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(laplacian, true) {
		return nil, errNoConvergence
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	s := groupValues(eigen.Values(nil))
	for k := range s.Values {
		s.vectors = append(s.vectors, mat.Col(nil, k, &columns))
	}
	return s, nil
}

// newFactoredSpectrum leaves each vector until it is asked for. It takes the Laplacian over.
func newFactoredSpectrum(laplacian symmetric.Matrix) (*Spectrum, error) {
	eigen, ok := laplacian.Diagonalise()
	if !ok {
		return nil, errNoConvergence
	}
	s := groupValues(eigen.Values)
	s.factored = eigen
	return s, nil
}

// groupValues returns a spectrum without vectors, for rising real eigenvalues.
func groupValues(values []float64) *Spectrum {
	s := &Spectrum{Values: values}
	const repeated = 1e-11 // far above rounding, far below real gaps
	same := repeated * math.Abs(s.Values[0])
	for k, value := range s.Values {
		if value >= -same {
			s.Values[k] = 0
		}
		if last := len(s.Spaces) - 1; last >= 0 && s.Values[k]-s.Spaces[last].Value <= same {
			s.Spaces[last].Count++
		} else {
			s.Spaces = append(s.Spaces, Space{Value: s.Values[k], First: k, Count: 1})
		}
	}
	return s
}

// Vector returns the unit vector that goes with Values[k]. Callers must not change it.
func (s *Spectrum) Vector(k int) []float64 {
	if s.factored != nil {
		return s.factored.Vector(k)
	}
	return s.vectors[k]
}

// Basis returns the vectors of a space.
func (s *Spectrum) Basis(space Space) [][]float64 {
	basis := make([][]float64, space.Count)
	for i := range basis {
		basis[i] = s.Vector(space.First + i)
	}
	return basis
}

// Project returns, for each list of values on the nodes, its scalar products with all the vectors.
func (s *Spectrum) Project(xs ...[]float64) [][]float64 {
	if s.factored != nil {
		return s.factored.Project(xs...)
	}
	weights := make([][]float64, len(xs))
	for i, x := range xs {
		weights[i] = make([]float64, len(s.vectors))
		for k, vector := range s.vectors {
			weights[i][k] = floats.Dot(x, vector)
		}
	}
	return weights
}

// Superpose adds the sum over k of weights[species][k] times Vector(k) to each species of a state, which is laid out as [node][species].
func (s *Spectrum) Superpose(x []float64, weights [][]float64) {
	add := func(species int, weight float64, vector []float64) {
		for node, v := range vector {
			x[node*len(weights)+species] += v * weight
		}
	}
	if s.factored != nil {
		for species, sum := range s.factored.Combine(weights...) {
			add(species, 1, sum)
		}
		return
	}
	for species, list := range weights {
		for k, weight := range list {
			if weight != 0 {
				add(species, weight, s.vectors[k])
			}
		}
	}
}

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
