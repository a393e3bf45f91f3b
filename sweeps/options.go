package sweeps

import (
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// The options of a kind of network, start or measure, as they are read, resolved and described.

// readOption returns an option's value, which is nil if it is left out and has no default. The node may be nil.
func readOption[T any](r *reader, o spec.Option[T], n *document.Node) spec.Value {
	switch {
	case !n.Given() && o.Default != nil:
		return o.Default(r.s.Species)
	case !n.Given():
		return nil
	}
	switch o.Type {
	case spec.Positive:
		return spec.Value{r.Positive(n, 1)}
	case spec.Whole:
		return spec.Value{float64(r.Whole(n, o.Least, o.Least, o.Most))}
	case spec.Switch:
		if r.Bool(n, false) {
			return spec.Value{1}
		}
		return spec.Value{0}
	case spec.Species:
		return spec.Value{r.species(n)}
	case spec.SpeciesList:
		list := spec.Value{}
		for _, item := range r.Items(n) {
			list = append(list, r.species(item))
		}
		return list
	}
	return spec.Value{r.Number(n, 0)}
}

func (r *reader) species(n *document.Node) float64 {
	name := r.Text(n, "")
	i := slices.Index(r.s.Species, suggest.Spelling(name, r.s.Species))
	if i < 0 {
		r.Fail(n, "%q is not a species%s", name, suggest.Symbol(name, r.s.Species))
	}
	return float64(max(0, i))
}

// resolveOption returns a value as the resolved sweep has it.
func (r *reader) resolveOption(t spec.Type, v spec.Value) any {
	switch t {
	case spec.Switch:
		return v[0] == 1
	case spec.Species:
		return r.s.Species[int(v[0])]
	case spec.SpeciesList:
		var names []string
		for _, i := range v {
			names = append(names, r.s.Species[int(i)])
		}
		return names
	}
	return v[0]
}

// readKind sets a kind's options from the keys of a node, and returns the resolved node.
func readKind[T any](r *reader, k spec.Kind[T], n *document.Node, settings *T) document.Object {
	resolved := document.Object{}.With("kind", k.Name)
	for _, o := range k.Options {
		if o.Required {
			r.Need(n, o.Name)
		}
		if v := readOption(r, o, n.Get(o.Name)); v != nil {
			o.Set(settings, v)
			resolved = resolved.With(o.Name, r.resolveOption(o.Type, v))
		}
	}
	checkKind(r, k, *settings, n)
	return resolved
}

func checkKind[T any](r *reader, k spec.Kind[T], settings T, n *document.Node) {
	if k.Check == nil {
		return
	}
	if option, err := k.Check(settings); err != nil {
		if n.Get(option).Given() {
			n = n.Get(option)
		}
		r.Fail(n, "%w", err)
	}
}

// optionFields describes a kind's options for the schema. None is required there, since an axis may stand for it.
func optionFields[T any](k spec.Kind[T]) (fields document.Fields) {
	for _, o := range k.Options {
		schema := document.NumberSchema
		switch o.Type {
		case spec.Switch:
			schema = document.SwitchSchema
		case spec.Species:
			schema = document.NameSchema
		case spec.SpeciesList:
			schema = document.ListOf(document.NameSchema).With("minItems", o.Least).With("maxItems", o.Most)
		}
		fields = append(fields, document.Field{Name: o.Name, Schema: schema})
	}
	return fields
}
