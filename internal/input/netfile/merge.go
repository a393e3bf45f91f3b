package netfile

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/turingsweep/turingsweep/engine"
)

// linkList is links with their weights, which are nil if all are 1. It is worked on in place, as there may be twenty million.
type linkList struct {
	links   []link
	weights []float64
}

func (a *linkList) Len() int { return len(a.links) }

// Less puts the two directions of a pair side by side.
func (a *linkList) Less(i, j int) bool {
	x, y := &a.links[i], &a.links[j]
	if p, q := x.pair(), y.pair(); p != q {
		return p < q
	}
	return cmp.Or(cmp.Compare(x.from, y.from), cmp.Compare(x.line, y.line), cmp.Compare(a.weight(i), a.weight(j))) < 0
}

func (k *link) pair() int64 { return int64(min(k.from, k.to))<<32 | int64(max(k.from, k.to)) }

func (a *linkList) Swap(i, j int) {
	if a.links[i], a.links[j] = a.links[j], a.links[i]; a.weights != nil {
		a.weights[i], a.weights[j] = a.weights[j], a.weights[i]
	}
}

func (a *linkList) weight(i int) float64 {
	if a.weights == nil {
		return 1
	}
	return a.weights[i]
}

func (a *linkList) put(i int, k link, weight float64) {
	if a.links[i] = k; a.weights != nil {
		a.weights[i] = weight
	}
}

// keep cuts them to a count, and returns how many that dropped.
func (a *linkList) keep(count int) (dropped int) {
	if dropped, a.links = len(a.links)-count, a.links[:count]; a.weights != nil {
		a.weights = a.weights[:count]
	}
	return dropped
}

// drop leaves out some, and counts them.
func (a *linkList) drop(unwanted func(k link, weight float64) bool) int {
	kept := 0
	for i, k := range a.links {
		if weight := a.weight(i); !unwanted(k, weight) {
			a.put(kept, k, weight)
			kept++
		}
	}
	return a.keep(kept)
}

// addWaysBack makes two arcs of each link that has no direction.
func (a *linkList) addWaysBack() {
	for i, k := range a.links {
		if k.directed {
			continue
		}
		if a.links = append(a.links, link{k.to, k.from, k.line, true}); a.weights != nil {
			a.weights = append(a.weights, a.weights[i])
		}
	}
}

// mergeRepeats leaves one arc for each direction, with the sum of their weights or else the largest.
func (a *linkList) mergeRepeats(add bool) (repeats int) {
	sort.Sort(a)
	kept := 0
	for i, k := range a.links {
		switch last := kept - 1; {
		case kept == 0 || a.links[last].from != k.from || a.links[last].to != k.to:
			a.put(kept, k, a.weight(i))
			kept++
		case add:
			a.weights[last] += a.weights[i]
		default: // of two distances, the shorter
			a.put(last, a.links[last], max(a.weight(last), a.weight(i)))
		}
	}
	return a.keep(kept)
}

// mergeDirections makes one edge of each that is listed both ways.
func (l *listing) mergeDirections(a *linkList) (both int, err error) {
	kept := 0
	for i := 0; i < len(a.links); i, kept = i+1, kept+1 {
		k, weight := a.links[i], a.weight(i)
		if i+1 < len(a.links) && a.links[i+1].pair() == k.pair() {
			i++
			back, other := a.links[i], a.weight(i)
			if l.Directed == nil && math.Abs(weight-other) > 1e-9*max(weight, other) {
				return 0, l.errorf(int(max(k.line, back.line)), "%s and %s are joined both ways with different weights (also on line %d); "+
					"set directed to true, or to false to take the mean", l.labels[k.from], l.labels[k.to], min(k.line, back.line))
			}
			weight = (weight + other) / 2
		}
		a.put(kept, k, weight)
	}
	return a.keep(kept), nil
}

// mergeLinks settles self-loops, repeats, and edges that are listed both ways.
func (l *listing) mergeLinks(room []engine.Edge, weights []float64) (g engine.Graph, err error) {
	g = engine.Graph{Labels: l.labels, Directed: slices.ContainsFunc(l.links, func(k link) bool { return k.directed })}
	mixed := g.Directed && l.Directed == nil
	if l.Directed != nil {
		g.Directed = *l.Directed
	}
	l.noteFirstLinks(weights, g.Directed)
	a := &linkList{l.links, weights}
	l.links, l.columns = nil, nil
	collect(a.Len())
	loops, both := a.drop(func(k link, _ float64) bool { return k.from == k.to }), 0
	if mixed {
		a.addWaysBack()
	}
	repeats := a.mergeRepeats(weights != nil && l.Dispersal == nil)
	if !g.Directed {
		if both, err = l.mergeDirections(a); err != nil {
			return g, err
		}
	}
	zeros := a.drop(func(_ link, weight float64) bool { return weight == 0 })
	if a.Len() > engine.MaxEdges {
		return g, l.errorf(0, "a network may have up to %d edges, and this has %d", engine.MaxEdges, a.Len())
	}
	g.Edges, g.Weights = slices.Grow(room, a.Len())[:a.Len()], a.weights
	for i, k := range a.links {
		g.Edges[i] = engine.Edge{From: int(k.from), To: int(k.to)}
	}
	ofRepeats, ofZeros := "repeated edges count once", "edges of weight zero were left out"
	if l.Dispersal != nil {
		ofZeros = "pairs beyond the cutoff are not linked"
	} else if g.Weights != nil {
		ofRepeats = "repeated edges have their weights added"
	}
	l.count(loops, "self-loops, which move nothing, were left out")
	l.count(repeats, ofRepeats)
	l.count(both, "edges listed both ways count once")
	l.count(zeros, ofZeros)
	return g, nil
}
