package sweeps

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/input/netfile"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// The sections that make patches and their links differ, and the user's own measures.

func (r *reader) layers(n *document.Node) any {
	var resolved document.Object
	for _, entry := range r.Entries(n) {
		if !engine.Mentions(entry.Key, entry.Key) || entry.Key == "network" {
			r.Fail(entry, `a layer's name starts with a letter, holds only letters, digits and _, and is not "network"`)
		}
		own := &reader{files: r.files, p: &Plan{}, s: study.New()}
		layer := study.Layer{Name: entry.Key}
		if k, generated := spec.Find(spec.NetworkKinds, r.Text(entry.Get("kind"), "")); generated && !entry.Get("nodes").Given() {
			r.Keys(entry, append([]string{"kind"}, k.Keys()...)...)
			k.Options = slices.DeleteFunc(slices.Clone(k.Options), func(o spec.Option[spec.Topology]) bool { return o.Name == "nodes" })
			resolved, layer.Topology.Kind = resolved.With(entry.Key, readKind(r, k, entry, &layer.Topology)), k.Name
		} else {
			resolved = resolved.With(entry.Key, own.network(entry))
			layer.Given, layer.Topology = own.s.Given, own.s.Topology
		}
		r.Keep(own.Err())
		for _, note := range own.p.notes {
			r.p.notes = append(r.p.notes, fmt.Sprintf("in the layer %s: %s", entry.Key, note))
		}
		r.s.Layers, r.equations.Layers = append(r.s.Layers, layer), append(r.equations.Layers, entry.Key)
	}
	if resolved == nil {
		return nil
	}
	return resolved
}

var nodeDataSchema = document.AnyOf(document.NameSchema, document.MapOf(document.AnyOf(document.TextSchema, document.MapOf(number)))).
	Described("A table with a label and named numbers for each node, or for each name its numbers by label.")

// nodeData reads a table, or values written in place. It adds those columns of the network's own file that a formula uses.
func (r *reader) nodeData(n *document.Node) any {
	data := map[string][]float64{}
	for name, values := range r.fileData {
		if r.usesData(name) {
			data[name] = values
		}
	}
	if n.Given() {
		labels := r.fixedLabels(n, "node data needs")
		if r.Err() != nil {
			return nil
		}
		own := r.dataOf(n, labels)
		maps.Copy(data, own)
		r.s.Positions = netfile.Positions(own)
	}
	r.s.Data, r.equations.Data = data, slices.Sorted(maps.Keys(data))
	if len(data) == 0 {
		return nil
	}
	var resolved document.Object
	for _, name := range r.equations.Data {
		if slices.Contains(r.s.ParameterNames, name) && !r.usesData(name) {
			r.p.notes = append(r.p.notes, fmt.Sprintf("the node data %[1]s has a parameter's name, and is not used; to use it, write per_node: {%[1]s: %[1]s}", name))
		}
		resolved = resolved.With(name, numbersAsText(data[name]))
	}
	return resolved
}

// usesData reports whether any formula means the node data by a name.
func (r *reader) usesData(name string) bool {
	e := &r.equations
	if own := r.p.root.Get("per_node").Get(name); own.Kind() == document.Scalar && strings.TrimSpace(r.Text(own, "")) == name {
		return true
	} else if slices.Contains(e.Species, name) || slices.Contains(r.s.ParameterNames, name) || e.Define[name] != "" || e.Noise[name] != "" {
		return false
	}
	for _, formulas := range []map[string]string{e.Define, e.Rates, e.Diffusion, e.Guess} {
		if slices.ContainsFunc(slices.Collect(maps.Values(formulas)), func(formula string) bool { return engine.Mentions(formula, name) }) {
			return true
		}
	}
	return r.mentioned(name, "per_node", "start", "observe")
}

// mentioned reports whether a formula in one of some sections of the sweep has a name.
func (r *reader) mentioned(name string, sections ...string) bool {
	var has func(n *document.Node) bool
	has = func(n *document.Node) bool {
		if n.Kind() == document.Map {
			return slices.ContainsFunc(r.Entries(n), func(entry *document.Node) bool { return entry.Key != "kind" && entry.Key != "file" && has(entry) })
		}
		return n.Kind() == document.Scalar && engine.Mentions(r.Text(n, ""), name)
	}
	return slices.ContainsFunc(sections, func(key string) bool { return r.p.root.Get(key).Kind() == document.Map && has(r.p.root.Get(key)) })
}

// fixedLabels returns the nodes' labels, for something that needs them to be the same at every grid point.
func (r *reader) fixedLabels(n *document.Node, needs string) (labels []string) {
	if r.varies("network.nodes") {
		r.Fail(n, "%s a fixed number of nodes", needs)
	}
	for i := range int(r.s.MostNodes()) {
		if r.s.Given != nil {
			labels = append(labels, r.s.Given.Label(i))
		} else if i < engine.MaxNodes {
			labels = append(labels, strconv.Itoa(i+1))
		}
	}
	return labels
}

func (r *reader) dataOf(n *document.Node, labels []string) map[string][]float64 {
	if n.Kind() == document.Scalar {
		path := r.path(n)
		if r.Err() != nil {
			return nil
		}
		data, notes, err := netfile.ReadNodeData(path, labels)
		if r.p.notes = append(r.p.notes, notes...); err != nil {
			r.Fail(n, "%w", err)
		}
		return data
	}
	data := map[string][]float64{}
	for _, entry := range r.Entries(n) {
		if entry.Kind() == document.Map {
			data[entry.Key], _ = r.byLabel(entry, r.numbers(entry), labels, entry.Key)
			continue
		}
		for word := range strings.FieldsSeq(r.Text(entry, "")) {
			v, err := strconv.ParseFloat(word, 64)
			if data[entry.Key] = append(data[entry.Key], v); err != nil {
				r.Fail(entry, "%.40q is not a number; node_data is the path of a table, or has numbers by label, as in {area: {pond: 2, lake: 30}}", word)
			}
		}
		if len(data[entry.Key]) != len(labels) {
			r.Fail(entry, "there are %d values for %d nodes", len(data[entry.Key]), len(labels))
		}
	}
	return data
}

func (r *reader) numbers(n *document.Node) map[string]float64 {
	numbers := map[string]float64{}
	for _, entry := range r.Entries(n) {
		numbers[entry.Key] = r.Number(entry, 0)
	}
	return numbers
}

// others stands for the nodes that are not named, unless one has that label.
const others = "*"

// byLabel returns values in the order of the nodes, and their resolved form.
func (r *reader) byLabel(n *document.Node, given map[string]float64, labels []string, what string) (values []float64, resolved document.Object) {
	known := map[string]bool{}
	for _, label := range labels {
		known[label] = true
	}
	rest, hasRest := given[others]
	for _, label := range slices.Sorted(maps.Keys(given)) {
		if !known[label] && label != others {
			r.Fail(n, "the network has no node %q%s", label, suggest.Hint(label, slices.Sorted(slices.Values(labels))))
			return nil, nil
		}
	}
	for _, label := range labels {
		v, named := given[label]
		if named {
			resolved = resolved.With(label, v)
		} else if v = rest; !hasRest || known[others] {
			r.Fail(n, "node %q has no value of %s", label, what)
		}
		values = append(values, v)
	}
	if hasRest && !known[others] && !math.IsNaN(rest) {
		resolved = resolved.With(others, rest)
	}
	return values, resolved
}

func (r *reader) perNode(n *document.Node) any {
	if r.equations.PerNode = r.formulas(n); len(r.equations.PerNode) == 0 {
		return nil
	}
	return r.equations.PerNode
}

func (r *reader) observe(n *document.Node) any {
	var resolved document.Object
	for _, entry := range r.Entries(n) {
		o := engine.Formula{Name: entry.Key, Text: r.Text(entry, "")}
		r.equations.Observe, r.s.Observables, resolved = append(r.equations.Observe, o), append(r.s.Observables, o.Name), resolved.With(o.Name, o.Text)
	}
	if resolved == nil {
		return nil
	}
	return resolved
}

// unbalanced reports whether the first network, or a layer that is given, has nodes that gain more than they lose.
func (r *reader) unbalanced() bool {
	network, err := r.s.Network(r.s.Grid.Place(0))
	if err != nil {
		r.Fail(r.faultyNetwork(err), "%w", err)
	}
	return err == nil && !network.Balanced() || slices.ContainsFunc(r.s.Layers, func(l study.Layer) bool { return l.Given != nil && !l.Given.Balanced() })
}

// checkLandscape refuses what the model's traits rule out, and picks the main figure's axis where amplitude would say little.
func (r *reader) checkLandscape() {
	s, root := r.s, r.p.root
	if s.Given != nil && s.Grid.Networks > 1 && !s.Traits.Draws && !s.HasGeneratedLayer() {
		r.Fail(root.Get("ensemble").Get("networks"), "a file holds one network; to repeat runs on it, raise ensemble.starts")
	}
	for _, name := range s.Traits.Data {
		if node := slices.IndexFunc(s.Data[name], func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); node >= 0 {
			r.Fail(cmp.Or(root.Get("node_data"), root.Get("network")), "node %q has no value of %s", r.fixedLabels(root, "")[node], name)
		}
	}
	switch perNode := slices.Index(s.Traits.PerNode, true); {
	case len(s.Observables) > 0 && !s.Protocol.Simulates():
		r.Fail(root.Get("observe"), "observables need a simulation, and the protocol is %s", s.Protocol.Name())
	case !s.Protocol.Simulates():
		r.requireSupport(root.Get("protocol"), "linear")
	case perNode >= 0 && !s.Nodes:
		r.Fail(root.Get("observe").Get(s.Observables[perNode]), "this has a value on each node, and output.nodes is false; put it within mean(...) or sum(...)")
	}
	if s.Measures.MeanField {
		r.requireSupport(root.Get("measure"), "mean-field")
	}
	if s.Integration.Method == spec.StiffMethod {
		r.requireSupport(root.Get("integrate").Get("method"), "stiff")
	}
	if ofNetwork := slices.Index(s.Traits.PerNode, false); !root.Get("output").Get("plot").Given() && ofNetwork >= 0 && (s.Traits.Phases != nil || s.MostNodes() == 1) {
		s.Plotted = s.Observables[ofNetwork]
	}
}

// landscapeNotes says what a user might not expect.
func landscapeNotes(s *study.Sweep) (notes []string) {
	for _, name := range s.Traits.Phases {
		notes = append(notes, name+" is a phase: its amplitude is measured on the circle, and its mean is null while it turns")
	}
	if s.Judge != nil && s.Protocol.Simulates() {
		notes = append(notes, "only "+strings.Join(s.Judge, " and ")+" must reach the tolerance for ok; "+
			"read the errors of the other quantities before you use them")
	}
	if s.Given == nil && s.HasGeneratedLayer() {
		notes = append(notes, "generated layers are matched by label, and a random network is labelled by falling degree, so the hubs of such layers coincide")
	}
	return notes
}
