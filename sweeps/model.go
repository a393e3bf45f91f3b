package sweeps

import (
	"cmp"
	"errors"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

var modelFields = document.Fields{
	{Name: "name", Schema: document.TextSchema},
	{Name: "species", Schema: document.ListOf(document.NameSchema).With("minItems", 1).With("maxItems", 64), Required: true},
	{Name: "parameters", Schema: document.MapOf(number)},
	{Name: "define", Schema: document.MapOf(document.TextSchema)},
	{Name: "equations", Schema: document.MapOf(document.TextSchema), Required: true},
	{Name: "diffusion", Schema: document.MapOf(document.TextSchema)},
	{Name: "guess", Schema: document.MapOf(document.TextSchema)},
	{Name: "noise", Schema: document.MapOf(document.OneOf("local", "shared"))},
}

// model reads a built-in's name, a path, or a model written in place.
func (r *reader) model(n *document.Node) any {
	if n.Kind() == document.Scalar {
		if text, _ := findBuiltin(Models(), r.Text(n, "")); text == "" && !r.files {
			r.Fail(n, "this sweep may not name a file")
			return nil
		}
		file, err := open("built-in model", Models(), r.Text(n, ""), r.File(n))
		if err != nil {
			r.Fail(n, "%w", err)
			return nil
		}
		n = file
	}
	r.Keys(n, modelFields.Names()...)
	e := &r.equations
	for _, item := range r.Items(r.Need(n, "species")) {
		e.Species = append(e.Species, r.Text(item, ""))
	}
	defaults := document.Object{}
	for _, entry := range r.Entries(n.Get("parameters")) {
		value := r.Number(entry, 0)
		e.Parameters, r.s.Parameters = append(e.Parameters, entry.Key), append(r.s.Parameters, value)
		defaults = defaults.With(entry.Key, value)
	}
	e.Define, e.Rates = r.formulas(n.Get("define")), r.formulas(r.Need(n, "equations"))
	e.Diffusion, e.Guess = r.formulas(n.Get("diffusion")), r.formulas(n.Get("guess"))
	e.Noise, r.modelNode, r.s.Species, r.s.ParameterNames = r.formulas(n.Get("noise")), n, e.Species, slices.Clone(e.Parameters)
	if r.Err() == nil && len(e.Species) == 0 {
		r.buildModel() // which says so
	}
	resolved := document.Object{}.With("species", e.Species).With("parameters", defaults).With("define", e.Define).
		With("equations", e.Rates).With("diffusion", e.Diffusion).With("guess", e.Guess)
	if len(e.Noise) > 0 {
		resolved = resolved.With("noise", e.Noise)
	}
	return resolved
}

// buildModel parses the formulas of all sections, and checks what follows from them.
func (r *reader) buildModel() {
	if r.Err() != nil {
		return
	}
	var err error
	r.equations.Parameters, r.equations.Uneven = r.s.ParameterNames, r.unbalanced()
	r.s.Model, err = engine.NewModel(r.equations)
	if fault := (*engine.ModelError)(nil); errors.As(err, &fault) {
		section := cmp.Or(r.modelNode.Get(fault.Section), r.p.root.Get(fault.Section), r.modelNode)
		r.Fail(cmp.Or(section.Get(fault.Name), r.p.root.Get(fault.Section).Get(fault.Name), section), "%w", fault.Err)
		return
	}
	r.s.Traits = r.s.Model.Traits()
	r.checkSynchrony()
	r.checkLandscape()
}

// requireSupport fails at the key that asks for an analysis, if the model does not suit that.
func (r *reader) requireSupport(n *document.Node, analysis string) {
	if err := r.s.Model.Supports(analysis); err != nil {
		r.Fail(n, "%w", err)
	}
}

func (r *reader) formulas(n *document.Node) map[string]string {
	formulas := map[string]string{}
	for _, entry := range r.Entries(n) {
		formulas[entry.Key] = r.Text(entry, "")
	}
	return formulas
}

// parameters replaces the model's own values, and adds those that only the sweep's formulas use.
func (r *reader) parameters(n *document.Node) any {
	declare := func(key string) {
		if !slices.Contains(r.s.ParameterNames, r.parameterName(key)) && r.mentioned(key, "per_node", "start", "observe") {
			r.s.ParameterNames, r.s.Parameters = append(r.s.ParameterNames, key), append(r.s.Parameters, 0)
		}
	}
	for _, entry := range r.Entries(n) {
		declare(entry.Key)
	}
	for _, v := range r.varied() {
		declare(v.key)
	}
	for _, entry := range r.Entries(n) {
		if i := r.parameterIndex(entry.Key, entry); i >= 0 {
			r.s.Parameters[i] = r.Number(entry, 0)
		}
		if !entry.Overridden() {
			continue
		}
		for _, v := range r.varied() {
			switch {
			case r.parameterName(v.key) != r.parameterName(entry.Key):
			case v.swept:
				r.Fail(entry, "%[1]s is swept, so this would have no effect; use --set 'sweep.%[1]s=[%[2]s]'", v.key, r.Text(entry, ""))
			default:
				r.Fail(entry, "%s is sampled, so this would have no effect", v.key)
			}
		}
	}
	resolved := document.Object{}
	for i, name := range r.s.ParameterNames {
		resolved = resolved.With(name, r.s.Parameters[i])
	}
	return resolved
}

// parameterName returns a key as the model spells it, where a letter has two forms.
func (r *reader) parameterName(key string) string { return suggest.Spelling(key, r.s.ParameterNames) }

// parameterIndex returns the position of the parameter that an entry's key names, or -1.
func (r *reader) parameterIndex(key string, n *document.Node) int {
	i := slices.Index(r.s.ParameterNames, r.parameterName(key))
	if i < 0 {
		r.Fail(n, "the model has no parameter %q%s", key, suggest.Symbol(key, r.s.ParameterNames))
	}
	return i
}
