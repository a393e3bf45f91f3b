package continuation

import (
	"errors"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/ode"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// block is how many directions are worked on together. It is fixed, so that results do not depend on the kernel's width.
const block = 8

// flows holds the batches that integrate the system and its tangent. Its error is that of compiling one.
type flows struct {
	plain, tangent batch
	err            error
}

type batch struct {
	*kernel.Batch
	stepper ode.Stepper
	lanes   int
	loaded  *member
}

var errOverflow = errors.New("the integration overflows")

// ready compiles a batch if it is new, and sets its parameters and its step.
func (f *family) ready(b *batch, method ode.Method, lanes int, m *member, dt float64) error {
	if b.Batch == nil {
		scheme := method.Scheme(0)
		b.lanes = f.Backend.WidthFor(lanes)
		if b.Batch, f.flows.err = kernel.NewBatch(f.Backend, b.lanes, scheme.Program(), f.Network); f.flows.err != nil {
			f.dropped = true
			return f.flows.err
		}
		b.stepper = scheme.Stepper(b.Batch)
	}
	for lane := range b.lanes {
		if b.stepper.SetStep(lane, dt); b.loaded != m {
			b.Load(lane, m.field)
		}
	}
	b.loaded = m
	return nil
}

func (f *flows) close() {
	for _, b := range []batch{f.plain, f.tangent} {
		if b.Batch != nil {
			b.Close()
		}
	}
}

func (f *family) run(b *batch, steps int) bool {
	const valuesPerPause = 1 << 16
	chunk := max(1, valuesPerPause/(f.species*f.Network.Nodes()))
	for ; steps > chunk && f.goesOn(); steps -= chunk {
		b.stepper.Step(ode.RK4, chunk)
	}
	if !f.dropped {
		b.stepper.Step(ode.RK4, steps)
	}
	return !f.dropped
}

// flow returns the state after some time. It shows visit, which may be nil, the state after every so many steps.
func (f *family) flow(m *member, x []float64, time float64, steps, every int, visit func(x []float64)) (end []float64, err error) {
	b := &f.flows.plain
	if err := f.ready(b, f.Method, 1, m, time/float64(steps)); err != nil {
		return nil, err
	}
	for b.SetState(0, x); steps > 0; steps -= every {
		running := f.run(b, every)
		if end = b.State(0, end[:0]); !running || !numeric.Finite(end...) {
			return nil, errOverflow
		} else if visit != nil {
			visit(end)
		}
	}
	return end, nil
}

// carry is flow that also returns the images of some displacements.
func (f *family) carry(m *member, x []float64, time float64, steps int, displacements [][]float64) (end []float64, images [][]float64, err error) {
	b, n := &f.flows.tangent, f.species
	if err := f.ready(b, f.Method.Tangent(), min(block, len(x)), m, time/float64(steps)); err != nil {
		return nil, nil, err
	}
	var both []float64
	for group := range slices.Chunk(displacements, b.lanes) {
		for lane, v := range group {
			both = both[:0]
			for first := 0; first < len(x); first += n {
				both = append(append(both, x[first:][:n]...), v[first:][:n]...)
			}
			b.SetState(lane, both)
		}
		running := f.run(b, steps) && f.goesOn()
		for lane := range group {
			if both = b.State(lane, both[:0]); !running || !numeric.Finite(both...) {
				return nil, nil, errOverflow
			}
			image := make([]float64, 0, len(x))
			for node := range slices.Chunk(both, 2*n) {
				image = append(image, node[n:]...)
			}
			images = append(images, image)
		}
	}
	for node := range slices.Chunk(both, 2*n) {
		end = append(end, node[:n]...)
	}
	return end, images, nil
}
