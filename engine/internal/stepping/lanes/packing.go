package lanes

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/graph"
)

// tinyNetwork is the size up to which a batch takes all possible edges, so that new networks need no new code.
const tinyNetwork = 12

// largestMixed returns the size of the largest networks that share a batch.
func largestMixed(backend kernel.Backend) int {
	if backend.Spreads {
		return 24 // beyond it, one network at a time is faster
	}
	return 128 // beyond it, weights for each lane outgrow the cache
}

// packing is the networks that share a batch. If there are several, each lane has its own edge weights.
type packing struct {
	backend kernel.Backend
	scheme  ode.Scheme
	first   *graph.Network
	pattern [][]int32 // the edges of them all; nil if there is only one
}

// admit adds a network if that costs less than running it on its own.
func (p *packing) admit(n *graph.Network) bool {
	if p.first == nil || p.first == n {
		p.first = n
		return true
	}
	if n.Nodes() != p.first.Nodes() || n.Nodes() > largestMixed(p.backend) || !p.scheme.Program().Mixes() {
		return false
	}
	if n.Nodes() <= tinyNetwork && p.pattern != nil {
		return true
	}
	now := p.pattern
	if now == nil {
		now = p.first.Neighbours
	}
	pattern := union(now, n.Neighbours)
	cost := func(n *graph.Network) int { return p.scheme.Program().Cost(n.Neighbours, n.Weights != nil) }
	before := cost(p.first)
	if p.pattern != nil {
		before = p.scheme.Program().Cost(now, true)
	}
	if n.Nodes() > tinyNetwork && p.scheme.Program().Cost(pattern, true) > before+cost(n) {
		return false
	}
	p.pattern = pattern
	return true
}

// include adds a network whatever it costs, because its task has started.
func (p *packing) include(n *graph.Network) {
	if !p.admit(n) {
		if p.pattern == nil {
			p.pattern = p.first.Neighbours
		}
		p.pattern = union(p.pattern, n.Neighbours)
	}
}

func union(a, b [][]int32) [][]int32 {
	pattern := make([][]int32, len(a))
	for i := range pattern {
		if len(a) > tinyNetwork {
			pattern[i] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(a[i], b[i]))))
			continue
		}
		for j := range int32(len(a)) { // with the node itself, because one list for all is faster to walk
			pattern[i] = append(pattern[i], j)
		}
	}
	return pattern
}

// serves reports whether code compiled for p is also that for another packing.
func (p *packing) serves(other *packing) bool {
	if p.scheme != other.scheme {
		return false
	} else if p.pattern == nil {
		return other.pattern == nil && p.first == other.first
	}
	return slices.EqualFunc(p.pattern, other.pattern, slices.Equal)
}

// batch is a packing, compiled for so many lanes.
type batch struct {
	packing *packing
	width   int
	backend kernel.Backend
	kernel  *kernel.Batch
	stepper ode.Stepper
}

func (b *batch) lane(index int) Lane { return Lane{b.kernel, b.stepper, index, b.backend} }

func (p *packing) compile(backend kernel.Backend, width int) (b *batch, err error) {
	b = &batch{packing: p, width: width, backend: backend}
	if p.pattern == nil {
		b.kernel, err = kernel.NewBatch(backend, width, p.scheme.Program(), p.first)
	} else {
		b.kernel, err = kernel.NewMixedBatch(backend, width, p.scheme.Program(), p.pattern)
	}
	b.stepper = p.scheme.Stepper(b.kernel)
	return b, err
}
