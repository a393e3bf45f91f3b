// Package conserve holds a model's conserved totals fixed on a network.
package conserve

import (
	"cmp"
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
	// reduced is a like vector in echelon form, whose largest entry is the pivot-th of the whole state.
	reduced []float64
	pivot   int
}

// Directions works in units in which each value of a state is divided by its own
// scale. A value whose scale is zero is held fixed.
func (t Totals) Directions(scales []float64) Directions {
	d := Directions{species: t.species}
	if t.parts == nil {
		return d
	}
	work := make([]float64, len(scales))
	// add makes a law's direction on some nodes orthogonal to those from first on, which lie on the same nodes.
	add := func(law Weighted, nodes []int, first int) {
		for _, node := range nodes {
			floats.MulTo(work[node*t.species:][:t.species], law.Weights, scales[node*t.species:][:t.species])
			floats.Scale(law.Nodes[min(node, len(law.Nodes)-1)], work[node*t.species:][:t.species])
		}
		gather := func() (values []float64) {
			for _, node := range nodes {
				values = append(values, work[node*t.species:][:t.species]...)
			}
			return values
		}
		earlier := Directions{t.species, d.all[first:]}
		earlier.eliminate(work)
		next := direction{nodes: nodes, reduced: gather()}
		largest := floats.Norm(next.reduced, math.Inf(1))
		if !(largest > 0) {
			return
		}
		at := slices.IndexFunc(next.reduced, func(v float64) bool { return math.Abs(v) == largest })
		next.pivot = nodes[at/t.species]*t.species + at%t.species
		floats.Scale(1/next.reduced[at], next.reduced)
		earlier.Remove(work)
		next.values = gather()
		floats.Scale(1/floats.Norm(next.values, 2), next.values)
		d.all = append(d.all, next)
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

// eliminate clears each direction's pivot from a vector. Two laws that share a far larger species are all but
// parallel, and a projection would lose what sets them apart. Here that species cancels exactly.
func (d Directions) eliminate(v []float64) {
	const cancelled = 1e-10 // of an entry: the rounding of a law's weights
	for _, e := range d.all {
		factor := v[e.pivot]
		for k, node := range e.nodes {
			for s, entry := range e.reduced[k*d.species:][:d.species] {
				i := node*d.species + s
				if rest := v[i] - factor*entry; math.Abs(rest) > cancelled*math.Abs(v[i]) {
					v[i] = rest
				} else {
					v[i] = 0
				}
			}
		}
	}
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
		// A zero has a scale so small that it takes no share of the change, while its gap still counts towards the
		// total.
		ofZero = 0x1p-300
	)
	if t.parts == nil {
		return
	}
	scales, gap := make([]float64, len(x)), make([]float64, len(x))
	for pass := range mostPasses {
		for i, v := range x {
			scales[i] = cmp.Or(math.Sqrt(math.Abs(v)), ofZero)
			gap[i] = (like[i] - v) / scales[i]
		}
		kept := slices.Clone(gap)
		t.Directions(scales).Remove(kept)
		floats.Sub(gap, kept)
		floats.Mul(gap, scales)
		share := 1.0
		for i, v := range x {
			if v == 0 {
				gap[i] = 0
			}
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
