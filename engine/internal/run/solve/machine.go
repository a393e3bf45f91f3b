package solve

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/engine/internal/system/forcing"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// block is how many directions are worked on together. It is fixed, so that results do not depend on the kernel's width.
const block = 8

// The cost of a step, in steps of a run that shares its batch with seven others.
const (
	plainCost   = 6
	tangentCost = 18
)

// machine is a batch of the solver's own.
type machine struct {
	batch   *kernel.Batch
	stepper ode.Stepper
	lanes   int
	err     error
	buffer  []float64
	// dt is the length of a step. Under a forcing, time is the lanes', and lies in piece.
	dt, time float64
	piece    forcing.Piece
}

func (s *solver) compile(method ode.Method, lanes int) *machine {
	const compileCost = 2000
	scheme, m := method.Scheme(s.Choice.Kind.Needs()), &machine{lanes: s.Backend.WidthFor(lanes)}
	if m.batch, m.err = kernel.NewBatch(s.Backend, m.lanes, scheme.Program(), s.Network); m.err != nil {
		s.dropped = true
		return m
	}
	m.stepper, s.cost = scheme.Stepper(m.batch), s.cost+compileCost
	for lane := range m.lanes {
		m.batch.Load(lane, s.Field)
		m.stepper.SetRadius(lane, s.Choice.Radius)
		m.batch.SetClock(lane, kernel.Clock{Origin: s.Time, Low: s.Time, High: s.Time})
	}
	return m
}

func (m *machine) failure() error {
	if m == nil {
		return nil
	}
	return m.err
}

func (s *solver) close() {
	for _, m := range []*machine{s.plain, s.tangent} {
		if m != nil && m.err == nil {
			m.batch.Close()
		}
	}
}

// begin readies all lanes for steps of a length, from the time s.now.
func (s *solver) begin(m *machine, dt float64) {
	for lane := range m.lanes {
		m.stepper.SetStep(lane, dt)
	}
	if s.Forcing != nil && (m.time != s.now || m.dt == 0) {
		m.time, m.piece = s.now, s.Forcing.From(s.now)
	}
	m.dt = dt
}

// run takes steps in all lanes, and reports whether the work goes on.
func (s *solver) run(m *machine, steps int) bool {
	const valuesPerPause = 1 << 16
	for chunk := max(1, int(valuesPerPause/s.Choice.Work(m.dt, s.species))/len(s.x)); steps > 0 && !s.dropped; steps -= chunk {
		if s.Forcing == nil {
			m.stepper.Step(s.Choice.Kind, min(steps, chunk))
		} else {
			s.force(m, min(steps, chunk))
		}
		if s.unpaused += min(steps, chunk); s.unpaused >= chunk {
			s.dropped, s.unpaused = !s.Pause(), 0
		}
	}
	return !s.dropped
}

// follow takes steps from x, and shows visit the state after every so many, until it
// returns false. The state is valid only during the call. It reports whether all were finite.
func (s *solver) follow(x []float64, dt float64, steps, every int, visit func(x []float64) bool) bool {
	if s.plain == nil {
		s.plain = s.compile(s.Method, 1)
	}
	m := s.plain
	if s.dropped {
		return false
	}
	if m.batch.SetState(0, x); s.Uneven {
		return s.adapt(m, x, dt, steps, visit)
	}
	s.begin(m, dt)
	s.span = dt * float64(every)
	for ; steps > 0; steps -= every {
		s.cost += plainCost * s.Choice.Work(dt, s.species) * float64(min(steps, every)+1)
		if !s.run(m, min(steps, every)) {
			return false
		}
		if m.buffer = m.batch.State(0, m.buffer[:0]); !numeric.Finite(m.buffer...) {
			return false
		} else if !visit(m.buffer) {
			break
		}
	}
	return true
}

// flow returns the state so many steps after x, or nil.
func (s *solver) flow(x []float64, dt float64, steps int) (end []float64) {
	if !s.follow(x, dt, steps, steps, func(x []float64) bool {
		end = append(end[:0], x...)
		return true
	}) {
		return nil
	}
	return end
}

// carry is flow that also takes some displacements along, in place and in the solver's units.
func (s *solver) carry(x []float64, dt float64, steps int, directions [][]float64) (end []float64) {
	if s.tangent == nil {
		s.tangent = s.compile(s.Method.Tangent(), min(block, len(s.x)))
	}
	m, n := s.tangent, s.species
	mesh := s.mesh(x, dt, steps)
	if s.dropped || mesh == nil {
		return nil
	}
	s.cost += tangentCost * s.Choice.Work(dt, s.species) * float64(max(steps, len(mesh))+block) * float64((len(directions)+block-1)/block)
	for group := range slices.Chunk(directions, m.lanes) {
		for lane, v := range group {
			m.buffer = m.buffer[:0]
			for first := 0; first < len(x); first += n {
				m.buffer = append(m.buffer, x[first:first+n]...)
				for i := first; i < first+n; i++ {
					m.buffer = append(m.buffer, v[i]*s.scales[i])
				}
			}
			m.batch.SetState(lane, m.buffer)
		}
		for _, part := range mesh {
			if s.begin(m, part.dt); !s.run(m, part.count) {
				return nil
			}
		}
		for lane, v := range group {
			if m.buffer = m.batch.State(lane, m.buffer[:0]); !numeric.Finite(m.buffer...) {
				return nil
			}
			for first := 0; first < len(x); first += n {
				copy(v[first:first+n], m.buffer[2*first+n:])
			}
			s.scaled(v)
		}
	}
	for node := range slices.Chunk(m.buffer, 2*n) {
		end = append(end, node[:n]...)
	}
	return end
}
