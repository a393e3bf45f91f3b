package sweeps

import (
	"cmp"
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// The keys that say what a sweep need not establish. At their defaults they are left out of the resolved sweep.

var (
	judgeSchema = document.AnyOf(document.NameSchema, document.ListOf(document.NameSchema).With("minItems", 1)).
			Described("The quantities that must reach the tolerance: amplitude, or observables. The default is all.")
	analysisSchema = document.SwitchSchema.Described("With false, there is no linear analysis.")
)

// judged returns the names in a fixed order, or nil if they are all that there are.
func (r *reader) judged(n *document.Node) []string {
	if !n.Given() {
		return nil
	}
	all := r.s.Observables
	if !slices.Contains(all, spec.Amplitude) {
		all = append([]string{spec.Amplitude}, all...)
	}
	named := map[string]bool{}
	for _, item := range r.oneOrList(n) {
		name := suggest.Spelling(r.Text(item, ""), all)
		switch {
		case slices.Contains(all, name):
			named[name] = true
		case slices.Contains(r.s.Species, name):
			r.Fail(item, "%[1]s is a species; to judge its mean, name that under observe, "+
				"as in {%[1]s_level: mean(%[1]s)}", name)
		default:
			r.Fail(item, "%q is neither the amplitude nor an observable%s", name, suggest.Hint(name, all))
		}
	}
	if len(named) == 0 {
		r.Fail(n, "name the amplitude or an observable; with nothing to judge, ok would mean nothing")
	}
	if len(named) == len(all) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !named[name] })
}

func (r *reader) analysis(n *document.Node) any {
	if r.Bool(n, true) {
		return nil
	}
	r.s.SkipAnalysis = true
	return false
}

// checkAnalysis refuses what cannot do without the linear analysis, in a sweep that skips it. It needs the model.
func (r *reader) checkAnalysis() {
	const needs = "%s needs the linear analysis, and analysis is false"
	s, root := r.s, r.p.root
	if !s.SkipAnalysis {
		return
	}
	switch {
	case !s.Protocol.Simulates():
		r.Fail(root.Get("protocol"), needs, "the protocol "+s.Protocol.Name())
	case s.Grid.FromThreshold():
		r.Fail(root.Get("sweep").Get(s.Grid.Axes[0].Name), needs, "an axis of distances from the threshold")
	case s.Continuation != nil:
		r.Fail(root.Get("continuation"), needs, "continuation")
	}
	for _, measure := range []string{study.Dispersion, study.Synchrony} {
		if s.Measures.Has(measure) {
			r.Fail(root.Get("measure"), needs, "the measure "+measure)
		}
	}
	if err := s.Start.CheckWithoutSteadyState(len(s.Traits.Phases) == len(s.Species)); err != nil {
		r.Fail(cmp.Or(root.Get("start"), root.Get("analysis")), "%w", err)
	}
}
