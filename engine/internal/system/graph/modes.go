package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/symmetric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// Dense eigenproblems grow as the cube. At the largest sizes they take up to half a minute.
const (
	maxSpectrumNodes = spec.MaxSpectrumNodes
	maxDirectedNodes = 1000
	// maxListedNodes is the most for which all vectors are worked out at once, by LAPACK's method. Changing
	// it changes the signs of vectors, and the bases of repeated eigenvalues, for the sizes in between.
	maxListedNodes = 400
)

// ErrUnbalanced reports a network on which a uniform state does not stay uniform.
var ErrUnbalanced = errors.New("inflow and outflow differ at some nodes of this directed network, " +
	"so it has no uniform state and no Laplacian modes")

// HasSpectrum reports whether the network is small enough for its modes to be worked out.
func (n *Network) HasSpectrum() bool {
	return n.Nodes() <= maxDirectedNodes || n.Symmetric && n.Nodes() <= maxSpectrumNodes
}

// Limitation says what the mode analysis leaves out on this network, or is empty.
func (n *Network) Limitation() string {
	switch {
	case !n.Balanced:
		return ErrUnbalanced.Error()
	case !n.HasSpectrum() && n.Symmetric:
		return fmt.Sprintf("above %d nodes, single modes and the normal form are left out; "+
			"growth rates and thresholds are those of a continuous spectrum from the lowest eigenvalue to zero", maxSpectrumNodes)
	case !n.HasSpectrum():
		return fmt.Sprintf("above %d nodes, a directed network has no Laplacian modes worked out", maxDirectedNodes)
	case !n.Symmetric:
		return "on a directed network the normal form is left out, so there is no criticality, and a critical-mode start is plain noise"
	}
	return ""
}

// Spectrum returns the Laplacian's eigensystem, which is worked out once. Callers must not change it.
func (n *Network) Spectrum() (*Spectrum, error) { return n.spectrum() }

func (n *Network) diagonalise() (*Spectrum, error) {
	if !n.HasSpectrum() {
		return nil, errors.New(n.Limitation())
	}
	if n.Symmetric && n.Nodes() > maxListedNodes {
		return newFactoredSpectrum(n.lowerLaplacian())
	}
	laplacian := mat.NewDense(n.Nodes(), n.Nodes(), nil)
	for i, list := range n.Neighbours {
		laplacian.Set(i, i, -n.Degree(i))
		for k, j := range list {
			laplacian.Set(i, int(j), n.Weight(i, k))
		}
	}
	if !n.Symmetric {
		return newDirectedSpectrum(laplacian)
	}
	return newSpectrum(mat.NewSymDense(n.Nodes(), laplacian.RawMatrix().Data))
}

func (n *Network) lowerLaplacian() symmetric.Matrix {
	laplacian := symmetric.NewMatrix(n.Nodes())
	for i, row := range laplacian {
		row[i] = -n.Degree(i)
		for k, j := range n.Neighbours[i] {
			if int(j) < i {
				row[j] = n.Weight(i, k)
			}
		}
	}
	return laplacian
}

// LowestEigenvalue returns the Laplacian's most negative eigenvalue: for a
// directed network its real part, or NaN if that is too large for its spectrum.
func (n *Network) LowestEigenvalue() float64 { return n.lowest() }

// Laplacian sets dst to L x, for a value on each node.
func (n *Network) Laplacian(dst, x []float64) {
	for i, list := range n.Neighbours {
		dst[i] = -n.Degree(i) * x[i]
		for k, j := range list {
			dst[i] += n.Weight(i, k) * x[j]
		}
	}
}

func (n *Network) findLowest() float64 {
	if n.Symmetric {
		return min(0, lanczos(n.Nodes(), n.Laplacian))
	}
	if s, err := n.spectrum(); err == nil {
		return s.Values[0]
	}
	return math.NaN()
}

// Extent returns the size of the Laplacian's largest eigenvalue, or a bound on it.
func (n *Network) Extent() (size float64) {
	s, err := n.spectrum()
	switch {
	case err == nil:
		for _, space := range s.Spaces {
			size = max(size, math.Hypot(space.Value, space.Imag))
		}
		return size
	case n.Symmetric:
		return math.Abs(n.lowest())
	}
	return 2 * slices.Max(n.Outflow) // by Gershgorin's discs
}

// Modes returns the Laplacian's eigenvalues, from the most negative, and the
// size of each one's unit eigenvector on each node, as in Localise.
func (n *Network) Modes() (eigenvalues []float64, shapes [][]float64, err error) {
	s, err := n.spectrum()
	if err != nil {
		return nil, nil, err
	}
	for _, space := range s.Spaces {
		shape, _, _ := n.Localise(s, space)
		shapes = append(shapes, slices.Repeat([][]float64{shape}, space.Count)...)
	}
	return slices.Clone(s.Values), shapes, nil
}

// ModeShape returns one of the shapes of Modes, counted from 1.
func (n *Network) ModeShape(mode int) ([]float64, error) {
	s, err := n.spectrum()
	if err != nil {
		return nil, err
	}
	for _, space := range s.Spaces {
		if space.First < mode && mode <= space.First+space.Count {
			shape, _, _ := n.Localise(s, space)
			return shape, nil
		}
	}
	return nil, fmt.Errorf("there is no mode %d; they count from 1 to %d", mode, n.Nodes())
}

// Localise returns an eigenspace's size on each node, the effective number of
// nodes that carry it, and their mean degree.
func (n *Network) Localise(s *Spectrum, space Space) (shape []float64, participation, degree float64) {
	shape = s.Weights(space)
	for node, weight := range shape {
		participation, degree, shape[node] = participation+weight*weight, degree+weight*n.Degree(node), math.Sqrt(weight)
	}
	return shape, 1 / participation, degree
}
