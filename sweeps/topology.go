package sweeps

import (
	"errors"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// topologyFields returns the keys of all kinds of network.
func topologyFields() document.Fields {
	fields := document.Fields{{Name: "kind", Schema: document.OneOf(spec.Names(spec.NetworkKinds)...), Required: true}}
	for _, k := range spec.NetworkKinds {
		for _, f := range optionFields(k) {
			if !slices.Contains(fields.Names(), f.Name) {
				fields = append(fields, f)
			}
		}
	}
	return fields
}

func (r *reader) topology(n *document.Node) any {
	if !n.Get("kind").Given() {
		r.Keys(n, append(topologyFields().Names(), "file")...)
		r.Fail(n, "give a file, or a kind of network")
		return nil
	}
	k, _ := spec.Find(spec.NetworkKinds, r.Choice(n.Get("kind"), spec.Names(spec.NetworkKinds)...))
	r.Keys(n, append([]string{"kind"}, k.Keys()...)...)
	r.s.Topology.Kind = k.Name
	k.Options = slices.DeleteFunc(slices.Clone(k.Options), func(o spec.Option[spec.Topology]) bool {
		swept := r.varies("network." + o.Name)
		if swept && n.Get(o.Name).Overridden() && !n.Overridden() {
			r.Fail(n.Get(o.Name), "%s is swept, so this would have no effect", o.Name)
		}
		return swept
	})
	return readKind(r, k, n, &r.s.Topology)
}

// sweptSetting returns the option that an axis names.
func (r *reader) sweptSetting(entry *document.Node, key string) *spec.Option[spec.Topology] {
	k, generated := spec.Find(spec.NetworkKinds, r.s.Topology.Kind)
	if at := slices.Index(k.Keys(), key); at >= 0 && k.Options[at].Type != spec.Switch {
		return &k.Options[at]
	}
	if generated {
		r.Fail(entry, "a %s network has no number called %q%s", k.Name, key, suggest.Hint(key, k.Keys()))
	} else {
		r.Fail(entry, "a network from a file has no settings to sweep")
	}
	return nil
}

// checkTopologies tries each value of each network axis and each sampled network, and makes the first network.
func (r *reader) checkTopologies() {
	const mostTried = 100_000 // a fraction of a second
	s, g := r.s, &r.s.Grid
	if s.Given != nil || r.Err() != nil {
		return
	}
	varied := r.varied() // in the order of the targets
	for i, target := range g.Targets() {
		count := g.Sample.Count()
		if i < len(g.Axes) {
			count = g.Axes[i].Scale.Points
		}
		for k := int64(0); target.Setting != nil && k < min(count, mostTried); k++ {
			at := g.Place(0)
			if i < len(g.Axes) {
				at.Coordinates[i] = g.Axes[i].Scale.Value(k)
			} else {
				at.Coordinates = g.Sample.Append(at.Coordinates[:len(g.Axes)], k)
			}
			if o, v := target.Setting, at.Coordinates[i]; o.Type == spec.Whole && (v != math.Trunc(v) || v < float64(o.Least) || v > float64(o.Most)) {
				r.Fail(varied[i].node, "%g is not a whole number in range", v)
			} else if err := s.TopologyAt(at).Check(); err != nil {
				r.Fail(varied[i].node, "%w", err)
			}
		}
	}
	if r.checkStateSize(); r.Err() == nil {
		if _, err := s.Network(s.Grid.Place(0)); err != nil {
			r.Fail(r.faultyNetwork(err), "%w", err)
		}
	}
}

// faultyNetwork returns the layer that an error names, or else the network.
func (r *reader) faultyNetwork(err error) *document.Node {
	failed, inLayer := errors.AsType[*study.LayerError](err)
	if inLayer {
		return r.p.root.Get("layers").Get(failed.Layer)
	}
	return r.p.root.Get("network")
}
