package netfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
)

// build applies the rules that all formats share.
func (l *listing) build() (*Result, error) {
	const longestLabel = 500
	if len(l.labels) == 0 {
		return nil, l.errorf(0, "the file holds no network")
	} else if len(l.labels) > engine.MaxNodes || len(l.links) > 2*engine.MaxEdges {
		return nil, l.errorf(0, "a network may have up to %d nodes and %d edges", engine.MaxNodes, engine.MaxEdges)
	} else if at := slices.IndexFunc(l.labels, func(s string) bool { return len(s) > longestLabel }); at >= 0 {
		return nil, l.errorf(0, "the label that starts %.30q is longer than %d bytes", l.labels[at], longestLabel)
	}
	result := &Result{Format: l.Format}
	g, err := l.graph(result)
	if err == nil {
		result.Network, err = engine.NewNetwork(g)
	}
	if err != nil {
		return nil, err
	}
	result.Notes = l.notes
	return result, nil
}

func (l *listing) graph(result *Result) (engine.Graph, error) {
	const hint = "as in dispersal: {kind: exponential, scale: 2.5, cutoff: 10}"
	if l.patches != nil && l.Dispersal == nil {
		result.Unsettled = l.errorf(0, "this is a table of patches, which needs a rule to link them, %s", hint)
		return engine.Graph{Labels: l.labels}, nil
	} else if l.patches != nil {
		return l.linkPatches()
	}
	c, err := l.chooseColumn()
	var weights []float64
	switch {
	case err != nil:
	case l.Dispersal != nil && c == nil:
		err = l.errorf(0, "dispersal needs distances or coordinates, and none were found; set weight to the column with the distances")
	case l.Dispersal != nil:
		l.note("%s holds the distances", c.title())
		weights, err = l.values(c, true)
		for i, distance := range weights {
			weights[i] = l.Dispersal.weight(distance)
		}
	case c != nil:
		if why := l.whyDistances(c); why != "" && l.Weight == "" {
			result.Unsettled = l.errorf(0, "%s looks like distances, going by %s, and is not used as rates. Turn them into rates, %s; "+
				"or ignore them with weight: none; or if they are rates, say weight: %s", c.title(), why, hint, c.option())
		} else if weights, err = l.values(c, false); c.name != "" || c.position > 0 {
			l.note("%s holds the weights", c.title())
		}
	}
	if err != nil {
		return engine.Graph{}, err
	}
	return l.mergeLinks(weights)
}

// arc is all that the file says of one direction between two nodes.
type arc struct {
	link
	weight float64
}

// mergeLinks settles self-loops, repeats, and edges that are listed both ways.
func (l *listing) mergeLinks(weights []float64) (engine.Graph, error) {
	g := engine.Graph{Labels: l.labels, Directed: slices.ContainsFunc(l.links, func(k link) bool { return k.directed })}
	mixed := g.Directed && l.Directed == nil
	if l.Directed != nil {
		g.Directed = *l.Directed
	}
	arcs, loops := make([]arc, 0, len(l.links)), 0
	for i, k := range l.links {
		a := arc{k, 1}
		if weights != nil {
			a.weight = weights[i]
		}
		if k.from == k.to {
			loops++
		} else if arcs = append(arcs, a); mixed && !k.directed {
			arcs = append(arcs, arc{link{k.to, k.from, k.line, true}, a.weight})
		}
	}
	arcs, repeats := addRepeats(arcs, weights != nil && l.Dispersal == nil)
	both, zeros := 0, 0
	for i := 0; i < len(arcs); i++ {
		a := arcs[i]
		if !g.Directed && i+1 < len(arcs) && arcs[i+1].from == a.to && arcs[i+1].to == a.from {
			back := arcs[i+1]
			if l.Directed == nil && math.Abs(a.weight-back.weight) > 1e-9*max(a.weight, back.weight) {
				return g, l.errorf(int(max(a.line, back.line)), "%s and %s are joined both ways with different weights (also on line %d); "+
					"set directed to true, or to false to take the mean", l.labels[a.from], l.labels[a.to], min(a.line, back.line))
			}
			a.weight, both, i = (a.weight+back.weight)/2, both+1, i+1
		}
		if a.weight == 0 {
			zeros++
		} else if g.Edges = append(g.Edges, engine.Edge{From: int(a.from), To: int(a.to)}); weights != nil {
			g.Weights = append(g.Weights, a.weight)
		}
	}
	ofRepeats, ofZeros := "repeated edges count once", "edges of weight zero were left out"
	if l.Dispersal != nil {
		ofZeros = "pairs beyond the cutoff are not linked"
	} else if weights != nil {
		ofRepeats = "repeated edges have their weights added"
	}
	l.count(loops, "self-loops, which move nothing, were left out")
	l.count(repeats, ofRepeats)
	l.count(both, "edges listed both ways count once")
	l.count(zeros, ofZeros)
	if len(g.Edges) > engine.MaxEdges {
		return g, l.errorf(0, "a network may have up to %d edges", engine.MaxEdges)
	}
	return g, nil
}

func (l *listing) count(n int, what string) {
	if n > 0 {
		l.note("%s: %d", what, n)
	}
}

// addRepeats leaves one arc for each direction, with the two directions of a pair side by side.
func addRepeats(arcs []arc, add bool) (merged []arc, repeats int) {
	slices.SortStableFunc(arcs, func(a, b arc) int {
		return cmp.Or(cmp.Compare(min(a.from, a.to), min(b.from, b.to)), cmp.Compare(max(a.from, a.to), max(b.from, b.to)), cmp.Compare(a.from, b.from))
	})
	merged = arcs[:0]
	for _, a := range arcs {
		n := len(merged)
		switch {
		case n == 0 || merged[n-1].from != a.from || merged[n-1].to != a.to:
			merged = append(merged, a)
		case add:
			merged[n-1].weight += a.weight
		default: // of two distances, the shorter
			merged[n-1].weight = max(merged[n-1].weight, a.weight)
		}
	}
	return merged, len(arcs) - len(merged)
}
