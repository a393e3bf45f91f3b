// Package conserve holds a model's conserved totals fixed on a network.
package conserve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// Totals is the sums that a system conserves on a network: over each connected
// part, or on each node for a law whose species do not move. Its zero value has none.
type Totals struct {
	species  int
	mobile   []Weighted
	immobile []model.Law
	parts    [][]int
}

// New returns the totals of some laws.
func New(laws []model.Law, diffusion []float64, n *graph.Network) Totals {
	if len(laws) == 0 {
		return Totals{}
	}
	mobile, immobile := model.ByMobility(laws, diffusion)
	var weighted []Weighted
	for _, law := range mobile {
		weighted = append(weighted, Weighted{law, []float64{1}})
	}
	return Of(weighted, immobile, n.Parts())
}

// Weighted is a law whose total has a weight for each node, or one for all.
type Weighted struct {
	model.Law
	Nodes []float64
}

// Of returns the totals of laws that hold over each of some parts, and on each node.
func Of(mobile []Weighted, immobile []model.Law, parts [][]int) Totals {
	switch {
	case len(mobile) > 0:
		return Totals{len(mobile[0].Weights), mobile, immobile, parts}
	case len(immobile) > 0:
		return Totals{len(immobile[0].Weights), mobile, immobile, parts}
	}
	return Totals{}
}

// Any reports whether there are any.
func (t Totals) Any() bool { return t.parts != nil }

// Directions is an orthonormal basis of the directions in which the totals change.
type Directions struct {
	species int
	all     []direction
}

// direction has values on some nodes, as [node][species], and is zero on the rest.
type direction struct {
	nodes  []int
	values []float64
}

// Directions works in units in which each value of a state is divided by its own
// scale. A value whose scale is zero is held fixed.
func (t Totals) Directions(scales []float64) Directions {
	const dependent = 1e-9 // what rounding leaves of a direction that the others span
	d := Directions{species: t.species}
	if t.parts == nil {
		return d
	}
	work := make([]float64, len(scales))
	// add makes a law's direction on some nodes orthogonal to those from first on, which lie on the same nodes.
	add := func(law Weighted, nodes []int, first int) {
		next := direction{nodes: nodes}
		for _, node := range nodes {
			floats.MulTo(work[node*t.species:][:t.species], law.Weights, scales[node*t.species:][:t.species])
			floats.Scale(law.Nodes[min(node, len(law.Nodes)-1)], work[node*t.species:][:t.species])
		}
		gather := func() float64 {
			next.values = next.values[:0]
			for _, node := range nodes {
				next.values = append(next.values, work[node*t.species:][:t.species]...)
			}
			return floats.Norm(next.values, 2)
		}
		before := gather()
		Directions{t.species, d.all[first:]}.Remove(work)
		if length := gather(); length > dependent*before {
			floats.Scale(1/length, next.values)
			d.all = append(d.all, next)
		}
	}
	for _, part := range t.parts {
		firstOfPart := len(d.all)
		for i := range part {
			firstOfNode := len(d.all)
			for _, law := range t.immobile {
				add(Weighted{law, []float64{1}}, part[i:i+1], firstOfNode)
			}
		}
		for _, law := range t.mobile {
			add(law, part, firstOfPart)
		}
	}
	return d
}

// Len returns the number of directions.
func (d Directions) Len() int { return len(d.all) }

// Remove projects a displacement, in those units, on the ones that change no total.
func (d Directions) Remove(v []float64) {
	for _, e := range d.all {
		along := 0.0
		for k, node := range e.nodes {
			along += floats.Dot(v[node*d.species:][:d.species], e.values[k*d.species:][:d.species])
		}
		for k, node := range e.nodes {
			floats.AddScaled(v[node*d.species:][:d.species], -along, e.values[k*d.species:][:d.species])
		}
	}
}

// Restore gives x the totals of another state. Each value moves in proportion
// to its size, so one that is zero stays so, and none changes its sign if that can be helped.
func (t Totals) Restore(x, like []float64) {
	const (
		largestShare = 0.9 // of a value, in one pass
		mostPasses   = 40  // which can shrink a value by forty decades
	)
	if t.parts == nil {
		return
	}
	scales, gap := make([]float64, len(x)), make([]float64, len(x))
	for pass := range mostPasses {
		for i, v := range x {
			scales[i], gap[i] = math.Sqrt(math.Abs(v)), 0
			if v != 0 {
				gap[i] = (like[i] - v) / scales[i]
			}
		}
		kept := slices.Clone(gap)
		t.Directions(scales).Remove(kept)
		floats.Sub(gap, kept)
		floats.Mul(gap, scales)
		share := 1.0
		for i, v := range x {
			if gap[i]*v < 0 && pass < mostPasses-1 {
				share = min(share, -largestShare*v/gap[i])
			}
		}
		floats.AddScaled(x, share, gap)
		if share == 1 {
			return
		}
	}
}
