package sweeps

import (
	"maps"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/input/netfile"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// startFields returns the keys of a kind of start, but for those of species.
func startFields(k spec.StartKind, isDefault bool) document.Fields {
	fields := append(document.Fields{{Name: "kind", Schema: document.OneOf(k.Name), Required: !isDefault}}, optionFields(k.Kind)...)
	if k.BySpecies {
		fields = append(fields, document.Field{Name: "file", Schema: document.NameSchema})
	}
	return fields
}

func startSchema() document.Object {
	var short []string
	var forms []document.Object
	for i, k := range spec.StartKinds {
		if fields := startFields(k, i == 0); k.BySpecies {
			forms = append(forms, fields.SchemaWith(document.AnyOf(number, document.MapOf(number))))
		} else {
			short, forms = append(short, k.Name), append(forms, fields.Schema())
		}
	}
	return document.AnyOf(append(forms, document.OneOf(short...))...)
}

func (r *reader) start(n *document.Node) any {
	kind := n
	if n.Kind() == document.Map {
		kind = n.Get("kind")
	}
	k, _ := spec.Find(spec.StartKinds, r.Choice(kind, spec.Names(spec.StartKinds)...))
	keys := startFields(k, false).Names()
	if k.BySpecies {
		keys = append(keys, r.s.Species...)
	}
	if n.Kind() == document.Map {
		r.Keys(n, keys...)
	}
	r.s.Start.Kind = k.Name
	resolved := readKind(r, k.Kind, n, &r.s.Start)
	if k.BySpecies {
		return r.startValues(n, resolved)
	}
	return resolved
}

// startValues reads each species as one number, as numbers by node label, or from a table.
func (r *reader) startValues(n *document.Node, resolved document.Object) any {
	if n.Kind() != document.Map {
		r.Fail(n, "give the values too, as in {kind: values, %s: 1}", r.s.Species[0])
	}
	if r.p.root.Get("sweep").Get("network.nodes").Given() {
		r.Fail(n, "given values need a fixed number of nodes")
	}
	network, err := r.s.Network(r.s.Grid.Place(0))
	if !r.Keep(err) {
		return nil
	}
	nodes := map[string]int{}
	for i := range network.Nodes() {
		nodes[network.Label(i)] = i
	}
	table := r.startTable(n.Get("file"))
	r.s.Start.Values = make([]float64, len(nodes)*len(r.s.Species))
	for s, name := range r.s.Species {
		given, byLabel := n.Get(name), table[name]
		switch {
		case given.Kind() == document.Scalar:
			v := r.Number(given, 0)
			for i := range network.Nodes() {
				r.s.Start.Values[i*len(r.s.Species)+s] = v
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
			r.Fail(n, "node %q has no value of %s", network.Label(i), r.s.Species[species])
		}
		r.s.Start.Values[i*len(r.s.Species)+species], resolved = v, resolved.With(network.Label(i), v)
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
	values, err := netfile.ReadValues(path, r.s.Species)
	if err != nil {
		r.Fail(n, "%w", err)
	}
	return values
}
