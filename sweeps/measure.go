package sweeps

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

var measureNames = []string{"dispersion", "eigenvectors", "series", "clusters", "transients", "competition", "mean-field"}

// measures reads a list in which each item is a name, or {name: {options}}.
func (r *reader) measures(n *document.Node) any {
	p, items := r.p, []*document.Node{n}
	if n.Kind() == document.List || !n.Given() {
		items = r.Items(n)
	}
	chosen := map[string]document.Object{}
	read := func(item *document.Node, name string, options *document.Node) {
		if !slices.Contains(measureNames, name) {
			r.Fail(item, "unknown measure %q%s", name, suggest.Hint(name, measureNames))
		} else if p.protocol == Linear && slices.Index(measureNames, name) > 1 {
			r.Fail(item, "%s needs a simulation, and the protocol is linear", name)
		}
		chosen[name] = r.measure(item, name, options)
	}
	for _, item := range items {
		if item.Kind() == document.Scalar {
			read(item, r.Text(item, ""), nil)
			continue
		}
		for _, entry := range r.Entries(item) {
			read(entry, entry.Key, entry)
		}
	}
	p.measures.Wave = p.topology.Kind == "continuum" && p.protocol != Linear
	resolved := []document.Object{}
	for _, name := range measureNames {
		if options, ok := chosen[name]; ok {
			resolved = append(resolved, document.Object{}.With(name, options))
		}
	}
	return resolved
}

// measure switches one on, and returns its resolved options.
func (r *reader) measure(item *document.Node, name string, n *document.Node) document.Object {
	m, resolved := &r.p.measures, document.Object{}
	optional := func(key string) float64 {
		v := r.Positive(n.Get(key), 0)
		if v > 0 {
			resolved = resolved.With(key, v)
		}
		return v
	}
	switch name {
	case "series":
		r.Keys(n, "points", "node_points", "node_spacing")
		m.Series, m.NodeSpacing = true, optional("node_spacing")
		m.SeriesPoints, m.NodePoints = int(r.Whole(n.Get("points"), 1000, 2, 1e6)), int(r.Whole(n.Get("node_points"), 200, 2, 1e5))
		return resolved.With("points", m.SeriesPoints).With("node_points", m.NodePoints)
	case "clusters", "transients":
		// The two share one pass over the run, and so their options.
		r.Keys(n, "prey", "predator", "window", "every")
		if first := !m.Clusters && !m.Transients; first {
			m.Predator = len(r.p.species) - 1
		}
		m.Clusters, m.Transients = m.Clusters || name == "clusters", m.Transients || name == "transients"
		m.Window, m.Every = max(m.Window, optional("window")), max(m.Every, optional("every"))
		for _, role := range []struct {
			key     string
			species *int
		}{{"prey", &m.Prey}, {"predator", &m.Predator}} {
			if given := n.Get(role.key); given.Given() {
				*role.species, resolved = r.species(given), resolved.With(role.key, r.Text(given, ""))
			}
		}
		return resolved
	case "competition":
		r.Keys(n, "species")
		return resolved.With("species", r.competitors(item, n.Get("species")))
	}
	r.Keys(n)
	m.MeanField = m.MeanField || name == "mean-field"
	out := &r.p.output
	out.Dispersion, out.Eigenvectors = out.Dispersion || name == "dispersion", out.Eigenvectors || name == "eigenvectors"
	return resolved
}

func (r *reader) species(n *document.Node) int {
	name := r.Text(n, "")
	i := slices.Index(r.p.species, name)
	if i < 0 {
		r.Fail(n, "%q is not a species%s", name, suggest.Hint(name, r.p.species))
	}
	return max(0, i)
}

// competitors reads the prey to compare, which are u1, u2 and u3 unless they are named.
func (r *reader) competitors(item, n *document.Node) (names []string) {
	var positions []int
	for _, name := range r.Items(n) {
		positions = append(positions, r.species(name))
	}
	for _, name := range []string{"u1", "u2", "u3"} {
		if i := slices.Index(r.p.species, name); i >= 0 && !n.Given() {
			positions = append(positions, i)
		}
	}
	if len(positions) < 2 || len(positions) > 3 {
		r.Fail(item, "competition compares two or three species; name them, as in {competition: {species: [hare, vole]}}")
	}
	for _, i := range positions {
		names = append(names, r.p.species[i])
	}
	r.p.measures.Competitors = positions
	return names
}
