package continuation

import (
	"bytes"
	"encoding/gob"
	"iter"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/flow"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Job follows the branches of a task, in slices. It is for one goroutine.
//
// Its work is plain sequential code. After a checkpoint that runs again, and each trace goes on from where it was.
type Job struct {
	*family
	traces []trace
	// begun counts the traces that the code has come to.
	begun    int
	resume   func() (struct{}, bool)
	stop     func()
	branches []Branch
}

// Begin starts on a problem, from a Snapshot if that can be read.
func Begin(p *Problem, snapshot []byte) (*Job, error) {
	j := &Job{}
	var err error
	if j.family, err = newFamily(p); err != nil {
		return nil, err
	}
	if gob.NewDecoder(bytes.NewReader(snapshot)).Decode(&j.traces) != nil {
		j.traces = nil
	}
	var pause func() bool
	j.flow = flow.New(flow.Setup{Method: p.Method, Backend: p.Backend, Pause: func() bool { return pause() }})
	j.resume, j.stop = iter.Pull(func(yield func(struct{}) bool) {
		pause = func() bool { return yield(struct{}{}) }
		j.branches = j.work()
		for _, b := range j.branches {
			decideCounts(b.Points)
		}
	})
	return j, nil
}

// Advance works for about so long, and returns the branches once it is done. The error is that of compiling a kernel.
func (j *Job) Advance(limit time.Duration) (branches []Branch, done bool, err error) {
	for began := time.Now(); ; {
		if _, more := j.resume(); !more {
			return j.branches, true, j.flow.Err()
		} else if time.Since(began) >= limit {
			return nil, false, nil
		}
	}
}

// Snapshot returns all that the job has reached, and its number of points.
func (j *Job) Snapshot() (snapshot []byte, points int) {
	var b bytes.Buffer
	if gob.NewEncoder(&b).Encode(j.traces) != nil {
		return nil, 0
	}
	for _, t := range j.traces {
		points += len(t.Rows)
	}
	return b.Bytes(), points
}

// Close frees the generated code.
func (j *Job) Close() {
	j.stop()
	j.flow.Close()
}

// follow takes a tracer to its end.
func (j *Job) follow(t *tracer) {
	at := j.begun
	if j.begun++; at < len(j.traces) {
		t.trace = j.traces[at]
	} else {
		j.traces = append(j.traces, t.trace)
	}
	for !t.Ended && !j.flow.Interrupted() {
		t.advance()
		j.traces[at] = t.trace
	}
}

func (j *Job) work() []Branch {
	if j.Crossing == 0 && j.Seeds == nil {
		branches, _ := j.base(j.Values)
		for k, b := range branches {
			if len(b.Points) > j.MaxPoints {
				last := &b.Points[j.MaxPoints-1]
				branches[k].Points, last.Label, last.Message, last.Mode = b.Points[:j.MaxPoints], End, isFull, 0
			}
		}
		return branches
	}
	_, junctions := j.base(j.seedValues())
	if j.Crossing == 0 {
		return j.fromRuns(junctions)
	}
	// Crossings count outwards from where stability is lost.
	from, nearest := j.From, math.Inf(1)
	for _, c := range junctions {
		if unstable, _ := c.Node.Spectrum.totals(); unstable == 0 && math.Abs(c.Node.Value-j.From) < nearest {
			from, nearest = c.Node.Value, math.Abs(c.Node.Value-j.From)
		}
	}
	order := numeric.Rising(len(junctions), func(i int) float64 { return math.Abs(junctions[i].Node.Value - from) })
	if j.Crossing > len(order) {
		return nil
	}
	return j.bornAt(junctions[order[j.Crossing-1]], junctions)
}

// seedValues returns those at which the base state is looked for.
func (j *Job) seedValues() []float64 { return numeric.Evenly(j.Values, 17) }

// base follows every state that the analysis takes for the base state somewhere along the axis.
func (j *Job) base(marks []float64) (branches []Branch, junctions []junction) {
	var known []Point
	values := slices.Clone(j.seedValues())
	if j.From > (j.Low+j.High)/2 {
		slices.Reverse(values)
	}
	for _, value := range values {
		x, err := j.baseState(value)
		if err != nil {
			continue
		}
		const room = 1 << 16 // and not MaxPoints, for all tasks to find the same junctions
		t := &tracer{family: j.family, marks: marks, known: known, room: room + 4*len(marks), trace: trace{Uniform: j.modes != nil}}
		b, special := j.through(t, x, 0, value)
		for _, c := range special {
			// Two branches of the base state may cross, and both then have that point.
			same := func(d junction) bool {
				const near = 1e-6
				gap := plus(unknowns(c.Node.State, 0, c.Node.Value), -1, unknowns(d.Node.State, 0, d.Node.Value))
				return d.Branch != len(branches) && d.Group == c.Group && floats.Norm(divided(gap, t.scales(t.Sizes, gap)), math.Inf(1)) < near
			}
			if c.Branch = len(branches); !slices.ContainsFunc(junctions, same) {
				junctions = append(junctions, c)
			}
		}
		if b.Points != nil {
			branches, known = append(branches, b), append(slices.Clip(known), b.Points...)
		}
	}
	return branches, junctions
}

func (j *Job) baseState(value float64) ([]float64, error) {
	if j.modes != nil {
		local, err := j.Analyser.BranchOn(j.Network).Expand(j.parameters(value))
		if err != nil {
			return nil, err
		}
		return local.Steady, nil
	}
	p, err := j.Analyser.At(j.parameters(value), j.Network)
	if err != nil {
		return nil, err
	}
	return p.Base()
}

// through follows the branch through a state both ways, unless it is known.
func (j *Job) through(t *tracer, x []float64, period, value float64) (b Branch, special []junction) {
	b.Parent = -1
	start, err := t.settle(x, period, value)
	if err != nil {
		return t.unsolved(x, period, value, err), nil
	} else if start == nil {
		return b, nil
	}
	t.Rows, t.Step = []Point{start.row(AtValue)}, firstStep*t.StepScale
	first, room := t.trace, t.room
	for _, sign := range []float64{-1, 1} {
		head := *start
		head.Tangent = times(sign, start.Tangent)
		rows := t.Rows
		t.trace = first
		t.Head, t.Rows = &head, slices.Clone(rows)
		if t.room = room; sign < 0 {
			t.room -= room / 2
		}
		j.follow(t)
		special = append(special, t.Special...)
		if t.Rows = slices.Clone(t.Rows); sign > 0 || t.Rows[len(t.Rows)-1].Message == closes {
			break
		}
		slices.Reverse(t.Rows)
	}
	if b.Points = t.Rows; t.Rows[len(t.Rows)-1].Message == closes && t.Rows[0].Message == isFull {
		b.Points[0].Message = closes
	}
	return b, special
}

// unsolved returns a branch that says why it has no other point.
func (t *tracer) unsolved(x []float64, period, value float64, cause error) Branch {
	nan := math.NaN()
	return Branch{Parent: -1, Points: []Point{{
		Value: value, Period: period, Amplitude: nan, Means: state.Means(x, t.species), Unstable: -1, LeadingExponent: nan, Label: Lost,
		Message: "its first point could not be solved for: " + cause.Error(),
	}}}
}

func (j *Job) fromRuns(junctions []junction) (branches []Branch) {
	known := j.Known
	for _, seed := range j.Seeds {
		period := 0.0
		if seed.Frequency > 0 {
			if period = j.firstReturn(seed); period == 0 {
				continue
			}
		}
		t := &tracer{family: j.family, marks: j.Values, junctions: junctions, known: known, room: j.MaxPoints, trace: trace{Periodic: period > 0}}
		if m, err := j.at(seed.Value); err == nil {
			if period == 0 {
				seed.State = withoutRemains(m, seed.State, j.species)
			}
			if m.origin != nil {
				t.Surplus = plus(seed.State, -1, m.origin)
			}
		}
		if b, _ := j.through(t, seed.State, period, seed.Value); b.Points != nil {
			branches, known = append(branches, b), append(slices.Clip(known), b.Points...)
		}
	}
	return branches
}
