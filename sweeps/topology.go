package sweeps

import (
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// setting is a number that describes a generated network. Any can be an axis.
type setting struct {
	whole bool
	// fallback is NaN if the setting must be given.
	fallback float64
	apply    func(*engine.Topology, float64)
}

var settings = map[string]*setting{
	"nodes":       {true, math.NaN(), func(t *engine.Topology, v float64) { t.Nodes = int(v) }},
	"mean_degree": {false, math.NaN(), func(t *engine.Topology, v float64) { t.MeanDegree = v }},
	"rewired":     {true, 0, func(t *engine.Topology, v float64) { t.Rewired = int(v) }},
	"probability": {false, 0.1, func(t *engine.Topology, v float64) { t.Probability = v }},
	"rows":        {true, 0, func(t *engine.Topology, v float64) { t.Rows = int(v) }},
	"length":      {false, math.NaN(), func(t *engine.Topology, v float64) { t.Length = v }},
}

var kindSettings = map[string][]string{
	"barabasi-albert": {"nodes", "mean_degree"},
	"random":          {"nodes", "mean_degree"},
	"ring":            {"nodes", "mean_degree", "rewired"},
	"watts-strogatz":  {"nodes", "mean_degree", "probability"},
	"lattice":         {"nodes", "rows", "periodic"},
	"star":            {"nodes"},
	"complete":        {"nodes"},
	"continuum":       {"nodes", "length"},
}

const largestSetting = 1 << 30

func (r *reader) topology(n *document.Node) any {
	if !n.Get("kind").Given() {
		r.Keys(n, append(slices.Sorted(maps.Keys(settings)), "kind", "file")...)
		r.Fail(n, "give a file, or a kind of network")
		return nil
	}
	t := &r.p.topology
	t.Kind = r.Choice(n.Get("kind"), slices.Sorted(maps.Keys(kindSettings))...)
	r.Keys(n, append([]string{"kind"}, kindSettings[t.Kind]...)...)
	resolved := document.Object{}.With("kind", t.Kind)
	for _, key := range kindSettings[t.Kind] {
		if key == "periodic" {
			t.Periodic = r.Bool(n.Get(key), false)
			resolved = resolved.With(key, t.Periodic)
			continue
		}
		s, value := settings[key], settings[key].fallback
		if key == "mean_degree" && t.Kind == "ring" {
			value = 2
		}
		if r.p.root.Get("sweep").Get("network." + key).Given() {
			if n.Get(key).Overridden() && !n.Overridden() {
				r.Fail(n.Get(key), "%s is swept, so this would have no effect", key)
			}
			continue
		} else if math.IsNaN(value) {
			r.Need(n, key)
		}
		if value = r.Number(n.Get(key), value); s.whole {
			value = float64(r.Whole(n.Get(key), 0, 0, largestSetting))
		}
		s.apply(t, value)
		resolved = resolved.With(key, value)
	}
	return resolved
}

// sweptSetting returns the setting that an axis names.
func (r *reader) sweptSetting(entry *document.Node, key string) *setting {
	if known := kindSettings[r.p.topology.Kind]; r.p.network != nil {
		r.Fail(entry, "a network from a file has no settings to sweep")
	} else if !slices.Contains(known, key) || settings[key] == nil {
		r.Fail(entry, "a %s network has no number called %q%s", r.p.topology.Kind, key, suggest.Hint(key, known))
	}
	return settings[key]
}

// checkTopologies tries each value of each network axis, and makes the first network.
func (r *reader) checkTopologies(axes *document.Node) {
	const mostTried = 100_000
	p := r.p
	if p.network != nil || r.Err() != nil {
		return
	}
	for i, a := range p.axes {
		for k := int64(0); a.setting != nil && k < min(a.Points, mostTried); k++ {
			at, v := p.Place(0), a.scale.value(k)
			if at.Coordinates[i] = v; a.setting.whole && (v != math.Trunc(v) || math.Abs(v) > largestSetting) {
				r.Fail(axes.Get(a.Name), "%g is not a whole number in range", v)
			} else if err := p.topologyAt(at).Check(); err != nil {
				r.Fail(axes.Get(a.Name), "%w", err)
			}
		}
	}
	if r.Err() == nil {
		if _, err := p.Network(p.Place(0)); err != nil {
			r.Fail(p.root.Get("network"), "%w", err)
		}
	}
}
