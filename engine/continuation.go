package engine

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/turingsweep/turingsweep/engine/internal/analysis/continuation"
	"github.com/turingsweep/turingsweep/engine/internal/analysis/linear"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
)

// Continuation says which branches of steady states and periodic orbits to follow along one parameter.
//
// It is low-level: it is one part of a [Diagram], for a [Tracer].
type Continuation struct {
	// Parameters holds the values of all parameters, and Vary is the position of the one to change, between Low and High.
	Parameters []float64
	Vary       int
	Low, High  float64
	// Values are those at which each branch gets a point. The base state is looked for at some of them.
	Values []float64
	// MaxPoints bounds a branch. StepScale, if not zero, multiplies the bounds on its steps.
	MaxPoints int
	StepScale float64

	// Crossing selects the branches that are born at one crossing of the base state, on Side 0 or 1. Crossings count
	// from 1 at the loss of stability that is nearest to From, and then outwards. With 0 it is the base state itself.
	Crossing, Side int
	From           float64
	// Seeds, if not nil, selects the branches through them instead, but for those that pass a Known point or an image of it.
	Seeds []BranchSeed
	Known []BranchPoint
}

func (c *Continuation) origin() string {
	switch {
	case c.Seeds != nil:
		return "run"
	case c.Crossing > 0:
		return "crossing"
	}
	return "base"
}

func (c *Continuation) check(m *Model) error {
	scan := linear.Scan{Parameters: c.Parameters, Vary: c.Vary, From: c.Low, To: c.High}
	if err := scan.Check(len(m.whole.System.Parameters)); err != nil {
		return err
	}
	if err := m.whole.System.Supports(model.Continuation); err != nil {
		return err
	}
	outside := slices.ContainsFunc(c.Values, func(v float64) bool { return !(c.Low <= v && v <= c.High) })
	if !(c.Low < c.High) || outside || c.MaxPoints < 2 || c.StepScale < 0 || c.Crossing < 0 || c.Side&^1 != 0 {
		return errors.New("a continuation needs a range that holds its values, room for two points, and a side of 0 or 1")
	}
	return nil
}

// BranchSeed is a solution to follow a branch through, usually the end of a run.
type BranchSeed struct {
	// Value is that of the parameter. In a [Continuation] it must be one of the Values.
	Value float64
	// State is laid out as [node][species], like [Result.Final].
	State []float64
	// Frequency is zero for a fixed point. For a cycle it is the run's, as is the time Step.
	Frequency, Step float64
}

// Branch is a curve of solutions.
type Branch struct {
	// Parent is the position of the branch that it leaves among those of the base state, or -1. Mode is that of the crossing, or 0.
	Parent, Mode int
	Points       []BranchPoint
	// Origin is "base" for the base state, "crossing" if it is born at one of that, and "run" if it comes from a seed.
	Origin string
}

// BranchPoint is a steady state or a periodic orbit.
type BranchPoint struct {
	// Period is zero for a steady state. An orbit's Amplitude, Means and NodeAmplitudes are averages over time.
	Value, Period, Amplitude float64
	Means                    []float64
	// Unstable counts eigenvalues or multipliers. It is -1, and LeadingExponent NaN, where they are not established.
	// Neutral counts those that cannot be told from the border.
	Unstable, Neutral int
	LeadingExponent   float64
	// Label is as in AUTO: LP, BP, HB, PD, TR, UZ, EP or MX. It is empty for an ordinary point.
	Label string
	// Mode is the Laplacian mode that crosses on the uniform state, or 0. Message says why the branch ends.
	Mode    int
	Message string
	// State is laid out as [node][species]. Only a labelled point has these two.
	State, NodeAmplitudes []float64
}

// Retraces reports whether two points show that their branches are one.
func (p *BranchPoint) Retraces(q *BranchPoint) bool {
	own := (*continuation.Point)(p)
	return own.Identifies() && own.Same((*continuation.Point)(q))
}

// Tracer works on a [Continuation] in slices. It is for one goroutine.
//
// It is low-level: [Diagram] gives all branches in one call.
type Tracer struct {
	job    *continuation.Job
	origin string
}

// NewTracer starts on a continuation, or goes on from a [Tracer.Snapshot] of the same one. It keeps the lists in c. Close it after use.
func NewTracer(m *Model, n *Network, c Continuation, options IntegratorOptions, snapshot []byte) (*Tracer, error) {
	backend, err := kernel.Choose(options.Kernel)
	if err != nil {
		return nil, err
	}
	if err := c.check(m); err != nil {
		return nil, err
	}
	task := continuation.Task{
		Parameters: c.Parameters, Vary: c.Vary, Low: c.Low, High: c.High, From: c.From, Values: slices.Compact(slices.Sorted(slices.Values(c.Values))),
		MaxPoints: c.MaxPoints, StepScale: cmp.Or(c.StepScale, 1), Crossing: c.Crossing, Side: c.Side,
	}
	if c.Seeds != nil {
		task.Crossing, task.Seeds = 0, []continuation.Seed{}
	}
	for _, seed := range c.Seeds {
		if len(seed.State) != n.Nodes()*len(m.whole.System.Species) || !slices.Contains(task.Values, seed.Value) {
			return nil, errors.New("a seed needs a state of the whole network, at one of the values")
		}
		task.Seeds = append(task.Seeds, continuation.Seed(seed))
	}
	for _, p := range c.Known {
		task.Known = append(task.Known, continuation.Point(p))
	}
	job, err := continuation.Begin(&continuation.Problem{Analyser: m.whole, Method: m.method, Backend: backend, Network: &n.graph, Task: task}, snapshot)
	if err != nil {
		return nil, err
	}
	return &Tracer{job, c.origin()}, nil
}

// Advance works for about so long, and returns the branches once it is done. They are the same bits
// for every kernel, and however the work was interrupted. The error is that of compiling the kernel.
func (t *Tracer) Advance(limit time.Duration) (branches []Branch, done bool, err error) {
	found, done, err := t.job.Advance(limit)
	for _, b := range found {
		branch := Branch{Parent: b.Parent, Mode: b.Mode, Origin: t.origin}
		for _, p := range b.Points {
			branch.Points = append(branch.Points, BranchPoint(p))
		}
		branches = append(branches, branch)
	}
	return branches, done, err
}

// Snapshot returns what has been reached, and how many points that has. Only the same version of the program can read it.
func (t *Tracer) Snapshot() (state []byte, points int) { return t.job.Snapshot() }

// Close frees the generated code.
func (t *Tracer) Close() { t.job.Close() }
