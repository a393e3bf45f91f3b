package sweeps

import (
	"cmp"
	"slices"

	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/spec"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// The sections of a sweep file that are a few plain settings each.

// Limits on a sweep. maxState counts nodes times species.
const (
	maxRuns  = 1e10
	maxRows  = 1e10
	maxState = 6e6
)

var ensembleFields = document.Fields{{Name: "networks", Schema: number}, {Name: "starts", Schema: number}, {Name: "seed", Schema: number}}

func (r *reader) ensemble(n *document.Node) any {
	const maxSeed = 1<<53 - 1 // what any JSON reader keeps exactly
	r.Keys(n, ensembleFields.Names()...)
	g := &r.s.Grid
	g.Networks, g.Starts = r.Whole(n.Get("networks"), 1, 1, maxRuns), r.Whole(n.Get("starts"), 1, 1, maxRuns)
	r.s.Seed = r.Whole(n.Get("seed"), 1, 0, maxSeed)
	return document.Object{}.With("networks", g.Networks).With("starts", g.Starts).With("seed", r.s.Seed)
}

var methods = []string{spec.AutoMethod, spec.RK4Method, spec.StiffMethod}

var integrationFields = document.Fields{
	{Name: "tolerance", Schema: number.Described("The relative error allowed in the amplitude.")},
	{Name: "dt", Schema: number}, {Name: "transient", Schema: number}, {Name: "average", Schema: number}, {Name: "max_time", Schema: number},
	{Name: "method", Schema: document.OneOf(methods...)},
	{Name: "judge", Schema: judgeSchema},
}

func (r *reader) integration(n *document.Node) any {
	r.Keys(n, integrationFields.Names()...)
	in := &r.s.Integration
	if in.Tolerance = r.Positive(n.Get("tolerance"), spec.DefaultTolerance); in.Tolerance >= 1 || in.Tolerance < 1e-9 {
		r.Fail(n.Get("tolerance"), "this is a relative error from 1e-9 to below 1; 0.01 means 1%%")
	}
	resolved := document.Object{}.With("tolerance", in.Tolerance)
	if in.Step = r.Positive(n.Get("dt"), 0); in.Step > 0 {
		resolved = resolved.With("dt", in.Step)
	}
	total := 0.0
	duration := func(key string) *float64 {
		if !n.Get(key).Given() {
			return nil
		}
		v := r.Number(n.Get(key), 0)
		if v < 0 {
			r.Fail(n.Get(key), "a time cannot be negative")
		}
		total, resolved = total+v, resolved.With(key, v)
		return &v
	}
	in.Transient, in.Average = duration("transient"), duration("average")
	if in.MaxTime = r.Positive(n.Get("max_time"), 0); in.MaxTime > 0 {
		if resolved = resolved.With("max_time", in.MaxTime); total > in.MaxTime {
			r.Fail(n.Get("max_time"), "transient and average come to %g, which is more than this", total)
		}
	}
	if method := r.Choice(n.Get("method"), methods...); method != spec.AutoMethod { // a sweep without it resolves as it always has
		in.Method, resolved = method, resolved.With("method", method)
	}
	if err := in.CheckMethod(); err != nil {
		r.Fail(n.Get("method"), "%w", err)
	}
	if in.Method == spec.StiffMethod && r.s.Model != nil {
		r.requireSupport(n.Get("method"), "stiff")
	}
	if in.Step > 0 && total/in.Step > 1e15 {
		r.Fail(n.Get("dt"), "each run would take %.1g steps", total/in.Step)
	}
	if r.s.Judge = r.judged(n.Get("judge")); r.s.Judge != nil {
		resolved = resolved.With("judge", r.s.Judge)
	}
	return resolved
}

func protocolNames() (names []string) {
	for _, p := range study.Protocols {
		names = append(names, p.Name())
	}
	return names
}

func (r *reader) protocol(n *document.Node) any {
	name := r.Choice(n, protocolNames()...)
	r.s.Protocol = study.Protocols[slices.Index(protocolNames(), name)]
	if err := r.s.Protocol.Arrange(&r.s.Grid); err != nil {
		r.Fail(n, "%w", err)
	}
	return name
}

var outputFields = document.Fields{
	{Name: "csv", Schema: document.SwitchSchema}, {Name: "nodes", Schema: document.SwitchSchema}, {Name: "report", Schema: document.SwitchSchema},
	{Name: "plot", Schema: document.NameSchema.Described("The observable on the main figure's axis.")},
}

func (r *reader) output(n *document.Node) any {
	r.Keys(n, outputFields.Names()...)
	r.p.csv, r.s.Nodes = r.Bool(n.Get("csv"), true), r.Bool(n.Get("nodes"), true) && r.s.Protocol.Simulates()
	r.p.report = r.Bool(n.Get("report"), true)
	resolved := document.Object{}.With("csv", r.p.csv).With("nodes", r.s.Nodes).With("report", r.p.report)
	switch plot := r.Text(n.Get("plot"), ""); {
	case plot == "":
		return resolved
	case slices.Contains(r.s.Observables, plot):
		r.s.Plotted = plot
	case plot != "amplitude":
		r.Fail(n.Get("plot"), "there is no observable %q%s", plot, suggest.Hint(plot, append([]string{"amplitude"}, r.s.Observables...)))
	}
	return resolved.With("plot", cmp.Or(r.s.Plotted, "amplitude"))
}

func (r *reader) checkSize() {
	root, runs, rows := r.p.root, r.s.Grid.Size(), r.s.Rows()
	switch {
	case runs > maxRuns:
		r.Fail(root, "the sweep has %.3g runs, and the limit is %g", runs, maxRuns)
	case rows > maxRows:
		r.Fail(cmp.Or(root.Get("output"), root), "the tables would have about %.1g rows, and the limit is %g; set output.nodes to false, or measure less", rows, maxRows)
	}
	r.checkStateSize()
}

// checkStateSize needs only the network's settings.
func (r *reader) checkStateSize() {
	if nodes, species := r.s.MostNodes(), int64(len(r.s.Species)); nodes*species > maxState {
		r.Fail(r.p.root.Get("network"), "%d nodes times %d species is more than the limit of %g", nodes, species, maxState)
	}
}
