package sweeps

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// namedMeasures returns those that a sweep file can ask for.
func namedMeasures() []spec.MeasureKind {
	return slices.DeleteFunc(slices.Clone(spec.MeasureKinds), func(k spec.MeasureKind) bool { return k.With != nil })
}

func measureSchema() document.Object {
	var fields document.Fields
	for _, k := range namedMeasures() {
		fields = append(fields, document.Field{Name: k.Name, Schema: optionFields(k.Kind).Schema()})
	}
	return document.AnyOf(document.OneOf(fields.Names()...), fields.Schema())
}

// measures reads a list in which each item is a name, or {name: {options}}.
func (r *reader) measures(n *document.Node) any {
	m, simulates, mentions := &r.s.Measures, r.s.Protocol.Simulates(), r.mentions(n)
	// All are selected before any option is set, because measures may share their options.
	for _, k := range spec.MeasureKinds {
		if items := mentions[k.Name]; items != nil && !k.Analytic && !simulates {
			r.Fail(items[0], "%s needs a simulation, and the protocol is %s", k.Name, r.s.Protocol.Name())
		} else if items != nil || k.With != nil && simulates && k.With(r.s.Topology) {
			k.Add(m, r.s.Species)
		}
	}
	resolved := []document.Object{}
	for _, k := range spec.MeasureKinds {
		if items := mentions[k.Name]; items != nil {
			resolved = append(resolved, document.Object{}.With(k.Name, r.measureOptions(k, items)))
			checkKind(r, k.Kind, *m, items[0])
		}
	}
	return resolved
}

// mentions returns, for each measure, the nodes that name it. Those that are maps hold its options.
func (r *reader) mentions(n *document.Node) map[string][]*document.Node {
	items := []*document.Node{n}
	if n.Kind() == document.List || !n.Given() {
		items = r.Items(n)
	}
	mentions, known := map[string][]*document.Node{}, namedMeasures()
	mention := func(name string, item, options *document.Node) {
		k, found := spec.Find(known, name)
		if !found {
			r.Fail(item, "unknown measure %q%s", name, suggest.Hint(name, spec.Names(known)))
		}
		r.Keys(options, k.Keys()...)
		mentions[name] = append(mentions[name], item)
	}
	for _, item := range items {
		if item.Kind() == document.Scalar {
			mention(r.Text(item, ""), item, nil)
			continue
		}
		for _, entry := range r.Entries(item) {
			mention(entry.Key, entry, entry)
		}
	}
	return mentions
}

// measureOptions sets a measure's options, and returns them resolved.
func (r *reader) measureOptions(k spec.MeasureKind, items []*document.Node) document.Object {
	resolved := document.Object{}
	for _, o := range k.Options {
		v := readOption(r, o, items[len(items)-1].Get(o.Name))
		if v == nil {
			continue
		}
		k.Set(&r.s.Measures, o, v)
		resolved = resolved.With(o.Name, r.resolveOption(o.Type, v))
	}
	return resolved
}
