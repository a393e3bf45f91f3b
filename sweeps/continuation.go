package sweeps

import (
	"github.com/turingsweep/turingsweep/internal/input/document"
	"github.com/turingsweep/turingsweep/internal/study"
	"github.com/turingsweep/turingsweep/internal/study/work"
)

var continuationFields = document.Fields{
	{Name: "thresholds", Schema: number.Described("At how many crossings to start branches.")},
	{Name: "runs", Schema: document.SwitchSchema.Described("Whether to start them from the ends of runs too.")},
	{Name: "max_points", Schema: number},
	{Name: "step_scale", Schema: number.Described("A factor on the automatic steps, to check a diagram with.")},
}

var continuationSchema = document.AnyOf(document.SwitchSchema, continuationFields.Schema()).
	Described("Follows branches of steady states and periodic orbits along the first axis.")

func (r *reader) continuation(n *document.Node) any {
	const mostCrossings, mostValues, steps, passes = 1000, 100_000, 2000, 8
	if n.Kind() == document.Map {
		r.Keys(n, continuationFields.Names()...)
	} else if !r.Bool(n, false) {
		return nil
	}
	g := &r.s.Grid
	if !g.HasControl() {
		r.Fail(n, "continuation needs a first axis that is a parameter of the model")
		return nil
	}
	scale := &g.Axes[0].Scale
	if scale.Points > mostValues {
		r.Fail(n, "each branch gets a point at every value of the first axis, which may so have at most %d", mostValues)
		return nil
	}
	spans := g.FromThreshold()
	for i := range scale.Points {
		spans = spans || scale.Value(i) != scale.Value(0)
	}
	if !spans {
		r.Fail(n, "branches are followed within the range of %s, so that needs two different values", g.Axes[0].Name)
	}
	c := &study.Continuation{
		Thresholds: r.Whole(n.Get("thresholds"), 1, 0, mostCrossings), Runs: r.Bool(n.Get("runs"), false),
		MaxPoints: r.Whole(n.Get("max_points"), steps+passes*scale.Points, 3, 1e6), StepScale: r.Positive(n.Get("step_scale"), 1),
	}
	switch {
	case c.StepScale > 1 || c.StepScale < 0.01:
		r.Fail(n.Get("step_scale"), "this is a factor from 0.01 to 1")
	case c.Runs && !r.s.Protocol.Simulates():
		r.Fail(n.Get("runs"), "the protocol %s has no runs to start from", r.s.Protocol.Name())
	case c.Runs && !r.s.Nodes:
		r.Fail(n.Get("runs"), "this needs the runs' last states, and output.nodes is false")
	}
	r.s.Continuation = c
	return document.Object{}.With("thresholds", c.Thresholds).With("runs", c.Runs).With("max_points", c.MaxPoints).With("step_scale", c.StepScale)
}

// checkContinuation needs the model.
func (r *reader) checkContinuation() {
	const mostUnits = 100_000 // each is a file
	if r.s.Continuation == nil {
		return
	}
	n := r.p.root.Get("continuation")
	r.requireSupport(n, "continuation")
	if r.s.Grid.Size() <= maxRuns && work.LaterUnits(r.s) > mostUnits {
		r.Fail(n, "this would follow %d branches, over all networks and other axes, and the limit is %d",
			work.LaterUnits(r.s), mostUnits)
	}
}
