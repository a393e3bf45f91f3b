package sweeps

import (
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/input/netfile"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

func (r *reader) start(n *document.Node) any {
	kind := n
	if n.Kind() == document.Map {
		kind = n.Get("kind")
	}
	start := &r.p.start
	start.Kind = engine.StartKind(r.Choice(kind, string(engine.Noise), string(engine.CriticalMode), string(engine.LogUniform), string(engine.Values)))
	resolved := document.Object{}.With("kind", start.Kind)
	if start.Kind == engine.Values {
		return r.startValues(n, resolved)
	}
	if start.Kind == engine.LogUniform {
		return r.logUniformStart(n, resolved)
	}
	if n.Kind() == document.Map {
		r.Keys(n, "kind", "size")
	}
	start.Size = r.Positive(n.Get("size"), 1e-3)
	return resolved.With("size", start.Size)
}

func (r *reader) logUniformStart(n *document.Node, resolved document.Object) any {
	if n.Kind() == document.Map {
		r.Keys(n, "kind", "from", "to")
	}
	start := &r.p.start
	start.Low, start.High = r.Positive(n.Get("from"), 1e-5), r.Positive(n.Get("to"), 0)
	if resolved = resolved.With("from", start.Low); start.High == 0 {
		return resolved
	}
	if start.High < start.Low {
		r.Fail(n.Get("to"), "must not be below from, which is %g", start.Low)
	}
	return resolved.With("to", start.High)
}

// startValues reads each species as one number, as numbers by node label, or from a table.
func (r *reader) startValues(n *document.Node, resolved document.Object) any {
	if n.Kind() != document.Map {
		r.Fail(n, "give the values too, as in {kind: values, %s: 1}", r.p.species[0])
	}
	r.Keys(n, append([]string{"kind", "file"}, r.p.species...)...)
	if r.p.root.Get("sweep").Get("network.nodes").Given() {
		r.Fail(n, "given values need a fixed number of nodes")
	}
	network, err := r.p.Network(r.p.Place(0))
	if !r.Keep(err) {
		return nil
	}
	nodes := map[string]int{}
	for i := range network.Nodes() {
		nodes[network.Label(i)] = i
	}
	table := r.startTable(n.Get("file"))
	r.p.start.Values = make([]float64, len(nodes)*len(r.p.species))
	for s, name := range r.p.species {
		given, byLabel := n.Get(name), table[name]
		switch {
		case given.Kind() == document.Scalar:
			v := r.Number(given, 0)
			for i := range network.Nodes() {
				r.p.start.Values[i*len(r.p.species)+s] = v
			}
			resolved = resolved.With(name, v)
			continue
		case given.Given():
			byLabel = map[string]float64{}
			for _, entry := range r.Entries(given) {
				byLabel[entry.Key] = r.Number(entry, 0)
			}
		case byLabel == nil:
			r.Fail(n, "species %s has no value", name)
		default:
			given = n.Get("file")
		}
		if r.Err() != nil {
			return nil
		}
		resolved = resolved.With(name, r.placeValues(given, s, byLabel, network, nodes))
	}
	return resolved
}

func (r *reader) placeValues(n *document.Node, species int, byLabel map[string]float64, network *engine.Network, nodes map[string]int) any {
	for _, label := range slices.Sorted(maps.Keys(byLabel)) {
		if _, known := nodes[label]; !known {
			r.Fail(n, "the network has no node %q%s", label, suggest.Hint(label, slices.Sorted(maps.Keys(nodes))))
			return nil
		}
	}
	resolved := document.Object{}
	for i := range network.Nodes() {
		v, given := byLabel[network.Label(i)]
		if !given {
			r.Fail(n, "node %q has no value of %s", network.Label(i), r.p.species[species])
		}
		r.p.start.Values[i*len(r.p.species)+species], resolved = v, resolved.With(network.Label(i), v)
	}
	return resolved
}

// startTable reads a table with a node column and one for each species, into values by species and label.
func (r *reader) startTable(n *document.Node) map[string]map[string]float64 {
	if !n.Given() {
		return nil
	}
	path := r.path(n)
	if r.Err() != nil {
		return nil
	}
	values, err := netfile.ReadValues(path, r.p.species)
	if err != nil {
		r.Fail(n, "%w", err)
	}
	return values
}
