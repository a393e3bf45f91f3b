package sweeps

import (
	"cmp"

	"github.com/turingsweep/turingsweep/internal/input/document"
)

// The sections of a sweep file that are a few plain settings each.

// Limits on a sweep. maxState counts nodes times species.
const (
	maxRuns  = 1e10
	maxRows  = 1e10
	maxState = 6e6
)

func (r *reader) ensemble(n *document.Node) any {
	const maxSeed = 1<<53 - 1 // what any JSON reader keeps exactly
	r.Keys(n, "networks", "starts", "seed")
	p := r.p
	p.networks, p.starts = r.Whole(n.Get("networks"), 1, 1, maxRuns), r.Whole(n.Get("starts"), 1, 1, maxRuns)
	p.seed = r.Whole(n.Get("seed"), 1, 0, maxSeed)
	return document.Object{}.With("networks", p.networks).With("starts", p.starts).With("seed", p.seed)
}

func (r *reader) integration(n *document.Node) any {
	r.Keys(n, "tolerance", "dt", "transient", "average", "max_time")
	in := &r.p.integration
	if in.Tolerance = r.Positive(n.Get("tolerance"), 0.01); in.Tolerance >= 1 || in.Tolerance < 1e-9 {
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
	if in.Step > 0 && total/in.Step > 1e15 {
		r.Fail(n.Get("dt"), "each run would take %.1g steps", total/in.Step)
	}
	return resolved
}

// Protocol says how a sweep's runs relate.
type Protocol string

// The protocols.
const (
	Independent Protocol = "independent"
	// Hysteresis goes along the first axis and back. Each run starts where the one before ended.
	Hysteresis Protocol = "hysteresis"
	// Linear analyses stability, and simulates nothing.
	Linear Protocol = "linear"
)

func (r *reader) protocol(n *document.Node) any {
	p := r.p
	switch p.protocol = Protocol(r.Choice(n, string(Independent), string(Hysteresis), string(Linear))); {
	case p.protocol == Hysteresis && (len(p.axes) == 0 || p.axes[0].setting != nil):
		r.Fail(n, "hysteresis needs a first axis that is a parameter of the model")
	case p.protocol == Linear:
		p.starts = 1
	}
	return p.protocol
}

// Output says which optional files a sweep writes.
type Output struct{ CSV, Nodes, Report, Dispersion, Eigenvectors bool }

func (r *reader) output(n *document.Node) any {
	r.Keys(n, "csv", "nodes", "report")
	out := &r.p.output
	out.CSV, out.Nodes = r.Bool(n.Get("csv"), true), r.Bool(n.Get("nodes"), true) && r.p.protocol != Linear
	out.Report = r.Bool(n.Get("report"), true)
	return document.Object{}.With("csv", out.CSV).With("nodes", out.Nodes).With("report", out.Report)
}

func (r *reader) checkSize() {
	p := r.p
	runs := float64(p.networks) * float64(p.starts)
	for _, a := range p.axes {
		runs *= float64(a.Points)
	}
	if p.protocol == Hysteresis {
		runs *= 2
	}
	nodes := float64(p.mostNodes())
	rows := runs * float64(p.resultBytes(int64(nodes))) / float64(8*(len(p.species)+2))
	if p.output.Eigenvectors {
		rows += float64(p.networks) * nodes * nodes
	}
	switch p.runs = int64(runs); {
	case runs > maxRuns:
		r.Fail(p.root, "the sweep has %.3g runs, and the limit is %g", runs, maxRuns)
	case rows-runs*ownValues/float64(len(p.species)+2) > maxRows:
		r.Fail(cmp.Or(p.root.Get("output"), p.root), "the tables would have about %.1g rows, and the limit is %g; set output.nodes to false, or measure less", rows, maxRows)
	case nodes*float64(len(p.species)) > maxState:
		r.Fail(p.root.Get("network"), "%.0f nodes times %d species is more than the limit of %g", nodes, len(p.species), maxState)
	}
}
