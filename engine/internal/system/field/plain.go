package field

import (
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/dense"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// A plain system is one patch's formulas on each node, and diffusion. That is several times quicker than the general
// way.

func (f *Field) plainRates(x []float64) []float64 {
	local, species := f.System.At(f.Parameters), len(f.diffusion)
	rates := make([]float64, 0, len(x))
	for node := range slices.Chunk(x, species) {
		rates = append(rates, local.Rates(node)...)
	}
	n := f.Network()
	for i, list := range n.Neighbours {
		for k, j := range list {
			weight := n.Weight(i, k)
			for s, d := range f.diffusion {
				to, from := i*species+s, int(j)*species+s
				if n.Balanced { // a sum of differences adds exactly nothing to a uniform state
					rates[to] += d * weight * (x[from] - x[to])
				} else {
					rates[to] += d * weight * x[from]
					rates[from] -= d * weight * x[from]
				}
			}
		}
	}
	return rates
}

// Radius returns max(floor, r), where r bounds the size of the Jacobian's eigenvalues at x.
func (f *Field) Radius(x []float64, floor float64) float64 {
	if !f.System.Plain {
		return max(floor, f.Jacobian(x).Radius())
	}
	local, species, extent := f.System.At(f.Parameters), len(f.diffusion), f.Network().Extent()
	radius := max(floor, slices.Max(f.diffusion)*extent)
	var jacobian []float64
	for node := range slices.Chunk(x, species) {
		jacobian = local.AppendJacobian(jacobian[:0], node)
		for i, d := range f.diffusion {
			jacobian[i*species+i] = math.Abs(jacobian[i*species+i]) + d*extent
		}
		if numeric.Finite(jacobian...) {
			radius = dense.RadiusBound(jacobian, species, radius)
		}
	}
	return radius
}

// Split is the Jacobian, as what happens within each node and what happens between them.
type Split struct {
	// Blocks holds each node's own matrix, by rows, where that is finite.
	Blocks [][]float64
	// Transport bounds the rates between nodes, and Radius all rates.
	Transport, Radius float64
}

// Split returns that at x.
func (f *Field) Split(x []float64) (s Split) {
	species := len(f.System.Species)
	var blocks []float64
	if f.System.Plain {
		local := f.System.At(f.Parameters)
		for node := range slices.Chunk(x, species) {
			blocks = local.AppendJacobian(blocks, node)
		}
		s.Transport, s.Radius = slices.Max(f.diffusion)*f.Network().Extent(), f.Radius(x, 0)
	} else {
		jacobian := f.Jacobian(x)
		blocks, s.Transport = splitRows(jacobian, species)
		s.Radius = jacobian.Radius()
	}
	for block := range slices.Chunk(blocks, species*species) {
		if numeric.Finite(block...) {
			s.Blocks = append(s.Blocks, block)
		}
	}
	return s
}

func splitRows(jacobian sparse.Matrix, species int) (blocks []float64, transport float64) {
	blocks = make([]float64, species*len(jacobian))
	for i, row := range jacobian {
		own, inflow := blocks[i*species:][:species], 0.0
		for _, e := range row {
			if j := int(e.Column); j/species == i/species {
				own[j%species] = e.Value
			} else if numeric.Finite(e.Value) {
				inflow += math.Abs(e.Value)
			}
		}
		// What comes in from other nodes is taken to leave too.
		own[i%species] += min(inflow, max(0, -own[i%species]))
		transport = max(transport, 2*inflow)
	}
	return blocks, transport
}

// LocalRadius bounds the eigenvalues of all blocks.
func (s Split) LocalRadius() (radius float64) {
	for _, block := range s.Blocks {
		radius = dense.RadiusBound(block, int(math.Sqrt(float64(len(block)))), radius)
	}
	return radius
}
