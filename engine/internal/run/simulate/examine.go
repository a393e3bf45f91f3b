package simulate

import (
	"iter"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/numerics/sparse"
	"github.com/turingsweep/turingsweep/engine/internal/numerics/state"
	"github.com/turingsweep/turingsweep/engine/internal/run/attractor"
	"github.com/turingsweep/turingsweep/engine/internal/run/settle"
	"github.com/turingsweep/turingsweep/engine/internal/run/solve"
	"github.com/turingsweep/turingsweep/internal/numeric"
	"github.com/turingsweep/turingsweep/internal/spec"
)

// examination is a check of the run's state that is under way. The run stands still meanwhile. It is
// done in slices, so that it can be interrupted, and begins again if the run is resumed from a snapshot.
type examination struct {
	resume func() (struct{}, bool)
	stop   func()
	found  attractor.Finding
	err    error
}

// examine does a slice of the check that the rule has asked for. It returns what follows, once that is done.
func (s *Simulation) examine() (next settle.Action, done bool) {
	if s.examination == nil {
		e := &examination{}
		e.resume, e.stop = iter.Pull(func(yield func(struct{}) bool) {
			question, extinct := s.rule.Question(s.describe(s.state()))
			p := s.problem(extinct)
			p.Pause = func() bool { return yield(struct{}{}) }
			e.found, e.err = solve.Examine(p, question)
		})
		s.examination, s.attempts = e, s.attempts+1
	}
	const mostDoublings = 30
	e, more := s.examination, true
	// Each new attempt takes slices twice as long, so that it gets to its end however often the run is interrupted.
	for left := 1 << min(s.attempts-1, mostDoublings); more && left > 0; left-- {
		_, more = e.resume()
	}
	if more {
		return next, false
	}
	if s.examination, s.attempts = nil, 0; e.err != nil {
		s.result = &Result{Err: e.err}
		return next, false
	}
	return s.rule.Answer(e.found, s.describe(s.state())), true
}

// Drop ends any check that is under way.
func (s *Simulation) Drop() {
	if s.examination != nil {
		s.examination.stop()
	}
}

func (s *Simulation) problem(extinct []bool) *solve.Problem {
	r, x, time := &s.setup.run, s.state(), s.clock.time
	if s.setup.repeating() == nil {
		time = max(time, s.piece.Low)
	}
	p := &solve.Problem{
		Field: s.setup.field.At(time), Scales: s.setup.scales(), Laws: r.Branch.Laws(r.Parameters),
		Forcing: s.setup.repeating(), Time: time, Age: s.clock.time, Method: r.Method, Backend: s.lane.Backend,
		Totals: s.setup.totals, Densities: s.setup.densities(), Vanishing: s.setup.vanishing().Together,
		State: x, Absent: s.setup.absent(x, time), Largest: s.sample.Scales, Extinct: extinct,
		Choice: s.recentChoice(), Step: min(s.step(), s.shortest.step()), Tolerance: r.Integration.Tolerance,
	}
	const uneven = 16 // adapting a flow costs a few times as much for each step
	if mean := s.clock.time / s.drawn; p.Choice.Kind.Stiff() && mean > uneven*p.Step {
		p.Choice, p.Step, p.Uneven = s.switcher.Cheapest(p.Choice, mean), mean, true
	} else {
		p.Choice = p.Choice.OrRK4(p.Step)
	}
	return p
}

// absent marks the values of x that a given start set to zero, and that nothing feeds: a whole species, or a density on
// some nodes.
func (s *Setup) absent(x []float64, time float64) []bool {
	if s.startKind.NearSteady || !slices.Contains(s.start, 0) {
		return nil
	}
	n, absent := s.species, make([]bool, len(x))
	densities, sizes := s.densities(), state.Sizes(x, n)
	for i, v := range x {
		absent[i] = v == 0 && s.start[i] == 0 && (densities[i%n] || sizes[i%n] == 0)
	}
	if !slices.Contains(absent, true) {
		return nil
	}
	return unfed(absent, s.field.At(time).Jacobian(x))
}

// unfed clears the marks of the values that depend on one which has none.
func unfed(absent []bool, jacobian sparse.Matrix) []bool {
	for changed := true; changed; {
		changed = false
		for i, row := range jacobian {
			if absent[i] && slices.ContainsFunc(row, func(e sparse.Entry) bool { return e.Value != 0 && !absent[e.Column] }) {
				absent[i], changed = false, true
			}
		}
	}
	return absent
}

// nudge displaces the state at random by a share of each value.
func (s *Simulation) nudge(size float64) {
	p := s.problem(make([]bool, s.setup.species))
	scales, _ := solve.Units(p)
	run := s.setup.startRun(spec.Start{})
	run.Nudge(p.State, scales, size, numeric.Random(s.setup.run.Seed^math.Float64bits(s.clock.time)))
	s.lane.Batch.SetState(s.lane.Index, p.State)
}

// recentSteps remembers the shortest automatic step of the last half of a run, or more. A motion
// with fast and slow phases needs that one throughout, if its step is to be constant.
type recentSteps struct{ earlier, later, until float64 }

func (r *recentSteps) note(time, dt float64) {
	if time > r.until {
		r.earlier, r.later, r.until = r.later, dt, 2*time
	}
	r.later = min(r.later, dt)
}

func (r *recentSteps) step() float64 {
	if r.earlier == 0 {
		return math.Inf(1)
	}
	return min(r.earlier, r.later)
}
