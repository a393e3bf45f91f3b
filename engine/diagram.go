package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/continuation"
)

// DiagramOptions says what a [Diagram] follows. Its zero value suits most.
type DiagramOptions struct {
	// Crossings is at how many crossings of the base state branches are started (1). They count outwards from the loss
	// of stability that is nearest to [Scan.From]. A negative number asks for none.
	Crossings int
	// Seeds are further solutions to follow branches through, such as the ends of runs. They must lie within the scan.
	Seeds []BranchSeed
	// MaxPoints bounds a branch (2000, and 8 for each value of the scan).
	MaxPoints int
	// StepScale multiplies the bounds on the steps (1). To check a diagram, repeat it with 0.3.
	StepScale float64
}

// Diagram returns a bifurcation diagram: the branches of the base state, then those that are born at its crossings, and
// then those through the seeds. None is given twice. They are the same as those of a sweep with continuation.
//
// Branches stay within the scan. Each has a point labelled UZ wherever it passes an end of one of the scan's intervals,
// of which there are 16 if the scan gives none, or the value of a seed. A branch that is lost is no error: its last
// point says why. Neither m nor n may be nil, and no argument is kept.
func Diagram(ctx context.Context, m *Model, n *Network, scan Scan, options DiagramOptions) ([]Branch, error) {
	base, err := options.baseTask(scan)
	if err != nil {
		return nil, err
	}
	branches, err := follow(ctx, m, n, base)
	if err != nil {
		return nil, err
	}
	d := diagram{branches: branches}
	known := landmarks(branches)
	for crossing := range cmp.Or(options.Crossings, 1) {
		for side := range 2 {
			task := base
			task.Crossing, task.Side = crossing+1, side
			born, err := follow(ctx, m, n, task)
			if err != nil {
				return nil, err
			}
			known = append(known, landmarks(born)...)
			for _, b := range born {
				d.addBorn(b)
			}
		}
	}
	if len(options.Seeds) > 0 {
		task := base
		task.Seeds, task.Known = options.Seeds, known
		seeded, err := follow(ctx, m, n, task)
		if err != nil {
			return nil, err
		}
		d.branches = append(d.branches, seeded...)
	}
	if len(d.branches) == 0 {
		return nil, fmt.Errorf("%w was found between %g and %g to start from", ErrNoSteadyState, base.Low, base.High)
	}
	return d.branches, nil
}

// baseTask returns the continuation of the base state, from which the others differ in what they select.
func (o DiagramOptions) baseTask(scan Scan) (Continuation, error) {
	const (
		intervals      = 16   // the base state is looked for at no more values than these have ends
		steps          = 2000 // many times what a branch with a few folds takes
		passesPerValue = 8    // a branch may wind past each value several times
	)
	c := Continuation{
		Parameters: scan.Parameters, Vary: scan.Vary, Values: scan.values(intervals),
		From: scan.From, Low: min(scan.From, scan.To), High: max(scan.From, scan.To), StepScale: o.StepScale,
	}
	c.MaxPoints = cmp.Or(o.MaxPoints, steps+passesPerValue*len(c.Values))
	for _, seed := range o.Seeds {
		if !(c.Low <= seed.Value && seed.Value <= c.High) {
			return c, fmt.Errorf("the seed at %g lies outside the scan from %g to %g", seed.Value, scan.From, scan.To)
		}
		// A value that differs from the seed's by rounding would give each branch the same point twice.
		const rounding = 1e-12
		c.Values = slices.DeleteFunc(c.Values, func(v float64) bool {
			seeded := slices.ContainsFunc(o.Seeds, func(other BranchSeed) bool { return other.Value == v })
			return !seeded && max(v-seed.Value, seed.Value-v) <= rounding*(c.High-c.Low)
		})
		c.Values = append(c.Values, seed.Value)
	}
	return c, nil
}

// follow takes a continuation to its end.
func follow(ctx context.Context, m *Model, n *Network, c Continuation) ([]Branch, error) {
	const slice = 20 * time.Millisecond // between looks at the context
	tracer, err := NewTracer(m, n, c, IntegratorOptions{}, nil)
	if err != nil {
		return nil, err
	}
	defer tracer.Close()
	for ctx.Err() == nil {
		branches, done, err := tracer.Advance(slice)
		if done || err != nil {
			return branches, err
		}
	}
	return nil, ctx.Err()
}

// landmarks returns the labelled points of some branches, by which a later one can tell that it has met them.
func landmarks(branches []Branch) (points []BranchPoint) {
	for _, b := range branches {
		for _, p := range b.Points {
			if p.Label != "" {
				points = append(points, p)
			}
		}
	}
	return points
}

// diagram collects branches that were followed without knowing of each other, so that two may be the same.
//
// A sweep's merge applies the same rule to stored branches, which come from different workers. A test holds the two
// together.
type diagram struct{ branches []Branch }

// addBorn adds a branch from a crossing, as far as it is new.
func (d *diagram) addBorn(b Branch) {
	first := true
	for i := range b.Points {
		p := &b.Points[i]
		if p.Label == "" {
			continue
		}
		earlier := d.through(p)
		switch {
		case earlier < 0:
			first = false
		case first: // it is that branch from its start, which so gains a parent
			if known := &d.branches[earlier]; known.Parent < 0 && earlier > b.Parent {
				known.Parent = b.Parent
			}
			return
		default:
			p.Label, p.Message = continuation.End, fmt.Sprint("from here on it is branch ", earlier)
			b.Points = b.Points[:i+1]
			d.branches = append(d.branches, b)
			return
		}
	}
	d.branches = append(d.branches, b)
}

// through returns the position of the first branch that a labelled point retraces, or -1.
func (d *diagram) through(p *BranchPoint) int {
	return slices.IndexFunc(d.branches, func(b Branch) bool {
		return slices.ContainsFunc(b.Points, func(q BranchPoint) bool { return p.Retraces(&q) })
	})
}
