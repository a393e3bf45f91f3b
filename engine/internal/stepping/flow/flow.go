// Package flow takes a state, and displacements of it, from one time to another in compiled code, by any kind of step.
// It serves the solvers, in batches of its own. What it returns depends neither on the kernel nor on the number of
// lanes.
package flow

import (
	"errors"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// Block is how many displacements are best advanced together. It is fixed, so that results do not depend on the
// kernel's width.
const Block = 8

// The ways in which a flow fails.
var (
	ErrOverflow    = errors.New("the integration overflows")
	ErrInterrupted = errors.New("the work was interrupted")
)

// Setup is what a flow keeps for good.
type Setup struct {
	Method  ode.Method
	Backend kernel.Backend
	// Forcing is nil unless the equations go on changing in time. Without one, any terms in t keep their values at
	// Time.
	Forcing *forcing.Schedule
	Time    float64
	// Pause is called every millisecond or so. Once it has returned false, all work fails.
	Pause func() bool
}

// Flow is for one goroutine. Close it after use.
type Flow struct {
	setup          Setup
	plain, tangent batch
	cost           float64
	interrupted    bool
	// unpaused is the work since the last pause, in steps of one value.
	unpaused float64
	err      error
}

// New compiles nothing until that is needed.
func New(s Setup) *Flow { return &Flow{setup: s} }

// Close frees the generated code.
func (f *Flow) Close() {
	f.plain.close()
	f.tangent.close()
}

// Err returns the error of compiling a kernel, after which all work fails.
func (f *Flow) Err() error { return f.err }

// Cost returns the work so far, in steps of a run that shares its batch with seven others.
func (f *Flow) Cost() float64 { return f.cost }

// Those costs, as measured.
const (
	plainCost   = 6
	tangentCost = 18 // for a block
	compileCost = 2000
)

// Interrupted reports whether the work is to be dropped.
func (f *Flow) Interrupted() bool { return f.interrupted || f.err != nil }

// Pause gives way to other work, and reports whether this goes on.
func (f *Flow) Pause() bool {
	f.interrupted = f.interrupted || !f.setup.Pause()
	f.unpaused = 0
	return !f.Interrupted()
}

// Steps is a stretch of time for a system, and how to cover it.
type Steps struct {
	// Field is the system. All that are given to one flow have the same equations and network.
	Field  *field.Field
	Choice ode.Choice
	// It lasts for Count steps of some Length. Start is its time under a forcing.
	Start, Length float64
	Count         int
	// Control, if not nil, chooses the steps instead, and Length is only their mean.
	Control *Control
}

// Duration returns the time that the steps cover.
func (s Steps) Duration() float64 { return s.Length * float64(s.Count) }

// Halved returns the same stretch in steps of half the length.
func (s Steps) Halved() Steps {
	s.Length, s.Count = s.Length/2, 2*s.Count
	return s
}

func (s Steps) work() float64 { return s.Choice.Work(s.Length, len(s.Field.System.Species)) }

// Visitor is shown a state, which is valid only during the call, and the time since the one before. It returns whether
// to go on.
type Visitor func(x []float64, span float64) bool

// Follow takes the steps from x, and shows the state after every so many. Under a Control it shows each.
func (f *Flow) Follow(x []float64, s Steps, every int, visit Visitor) error {
	b := &f.plain
	if err := f.prepare(b, f.setup.Method, 1, s); err != nil {
		return err
	}
	b.SetState(0, x)
	if s.Control != nil {
		return f.adapt(x, s, visit)
	}
	f.begin(b, s.Start, s.Length)
	for left := s.Count; left > 0; left -= every {
		count := min(left, every)
		f.cost += plainCost * s.work() * float64(count+1)
		if err := f.run(b, s, count); err != nil {
			return err
		}
		if !numeric.Finite(b.fetch(0)...) {
			return ErrOverflow
		}
		if !visit(b.buffer, s.Length*float64(count)) {
			break
		}
	}
	return nil
}

// End returns the state after the steps.
func (f *Flow) End(x []float64, s Steps) ([]float64, error) {
	end := slices.Clone(x)
	err := f.Follow(x, s, s.Count, func(x []float64, _ float64) bool {
		copy(end, x)
		return true
	})
	if err != nil {
		return nil, err
	}
	return end, nil
}

// Observed returns the observables of the state that a Visitor is being shown.
func (f *Flow) Observed() []float64 {
	if len(f.plain.loaded.System.Observables) == 0 {
		return nil
	}
	f.plain.Observe()
	return f.plain.Observed(0, nil)
}

// Tangent is End that also takes one or more displacements along by the variational equation, in place.
func (f *Flow) Tangent(x []float64, s Steps, displacements [][]float64) (end []float64, err error) {
	b, species := &f.tangent, len(s.Field.System.Species)
	if err := f.prepare(b, f.setup.Method.Tangent(), min(Block, len(x)), s); err != nil {
		return nil, err
	}
	mesh, err := f.mesh(x, s)
	if err != nil {
		return nil, err
	}
	blocks := (len(displacements) + Block - 1) / Block
	f.cost += tangentCost * s.work() * float64(max(s.Count, len(mesh))+Block) * float64(blocks)
	end = make([]float64, len(x))
	for group := range slices.Chunk(displacements, b.Lanes()) {
		for lane, v := range group {
			b.buffer = interleave(b.buffer[:0], x, v, species)
			b.SetState(lane, b.buffer)
		}
		for _, part := range mesh {
			f.begin(b, part.Start, part.Length)
			if err := f.run(b, part, part.Count); err != nil {
				return nil, err
			}
		}
		for lane, v := range group {
			if !numeric.Finite(b.fetch(lane)...) {
				return nil, ErrOverflow
			}
			separate(b.buffer, end, v, species)
		}
	}
	return end, nil
}

// interleave appends a state of the tangent system, which has each node's species and then their displacements.
func interleave(both, x, v []float64, species int) []float64 {
	for first := 0; first < len(x); first += species {
		both = append(both, x[first:][:species]...)
		both = append(both, v[first:][:species]...)
	}
	return both
}

func separate(both, x, v []float64, species int) {
	for first := 0; first < len(x); first += species {
		copy(x[first:][:species], both[2*first:])
		copy(v[first:][:species], both[2*first+species:])
	}
}
