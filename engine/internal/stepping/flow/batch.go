package flow

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/field"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
)

// batch is a compiled system, with the same parameters and steps in all its lanes.
type batch struct {
	*kernel.Batch
	stepper ode.Stepper
	needs   ode.Needs
	loaded  *field.Field
	buffer  []float64
	// dt is the length of a step. Under a forcing, time is the lanes', and lies in piece.
	dt, time float64
	piece    forcing.Piece
}

func (b *batch) close() {
	if b.Batch != nil {
		b.Close()
	}
	*b = batch{}
}

// fetch returns a lane's state, in the buffer.
func (b *batch) fetch(lane int) []float64 {
	b.buffer = b.State(lane, b.buffer[:0])
	return b.buffer
}

// prepare compiles a batch unless it can already take such steps, and gives it their system.
func (f *Flow) prepare(b *batch, method ode.Method, lanes int, s Steps) error {
	if f.Interrupted() {
		return ErrInterrupted
	}
	needs := b.needs | s.Choice.Kind.Needs()
	if s.Control != nil && !s.Choice.Kind.Stiff() {
		needs |= ode.Checked
	}
	if b.Batch == nil || needs != b.needs {
		b.close()
		scheme, backend := method.Scheme(needs), f.setup.Backend
		compiled, err := kernel.NewBatch(backend, backend.WidthFor(lanes), scheme.Program(), s.Field.Network())
		if err != nil {
			f.err = err
			return err
		}
		*b = batch{Batch: compiled, stepper: scheme.Stepper(compiled), needs: needs}
		f.cost += compileCost
	}
	for lane := range b.Lanes() {
		b.stepper.SetRadius(lane, s.Choice.Radius)
		if b.loaded != s.Field {
			b.Load(lane, s.Field)
			b.SetClock(lane, kernel.Clock{Origin: f.setup.Time, Low: f.setup.Time, High: f.setup.Time})
		}
	}
	b.loaded = s.Field
	return nil
}

// begin readies all lanes for steps of a length, from a time.
func (f *Flow) begin(b *batch, time, dt float64) {
	for lane := range b.Lanes() {
		b.stepper.SetStep(lane, dt)
	}
	if f.setup.Forcing != nil && (b.time != time || b.dt == 0) {
		b.time, b.piece = time, f.setup.Forcing.From(time)
	}
	b.dt = dt
}

// run takes so many of the steps in all lanes.
func (f *Flow) run(b *batch, s Steps, count int) error {
	const betweenPauses = 1 << 16 // steps of one value, which take under a millisecond
	work := s.work() * float64(len(s.Field.System.Species)*s.Field.Network().Nodes())
	for chunk := max(1, int(betweenPauses/work)); count > 0; count -= chunk {
		steps := min(count, chunk)
		if f.setup.Forcing == nil {
			b.stepper.Step(s.Choice.Kind, steps)
		} else {
			b.force(f.setup.Forcing, s.Choice.Kind, steps)
		}
		f.unpaused += work * float64(steps)
		if f.unpaused >= betweenPauses && !f.Pause() {
			return ErrInterrupted
		}
	}
	return nil
}

// force takes so many steps, and cuts those in which the forcing switches.
func (b *batch) force(schedule *forcing.Schedule, kind ode.Kind, steps int) {
	const onTime = 1e-9 // of a step: what rounding adds to the time
	take := func(dt float64, count int) {
		for lane := range b.Lanes() {
			b.stepper.SetStep(lane, dt)
			b.SetClock(lane, kernel.Clock{Origin: b.time, Step: dt, Low: b.piece.Low, High: b.piece.High})
		}
		b.stepper.Step(kind, count)
	}
	origin := b.time
	for done := 0; done < steps; {
		next := origin + float64(done+1)*b.dt
		whole := min(float64(steps-done), math.Floor((b.piece.End-b.time)/b.dt))
		switch {
		case b.time >= b.piece.End:
			b.piece = schedule.From(b.piece.End)
		case whole >= 1 && next-b.time > (1-onTime)*b.dt:
			take(b.dt, int(whole))
			done += int(whole)
			b.time = origin + float64(done)*b.dt
		default:
			to := min(next, b.piece.End)
			take(to-b.time, 1)
			if to == next {
				done++
			}
			b.time = to
		}
	}
}
