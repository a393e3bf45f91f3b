package ode

import (
	"slices"
	"sync"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/stepping/kernel"
	"github.com/turingsweep/turingsweep/engine/internal/system/model"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

// rk4 is the classical Runge-Kutta method of order four. The stiff kinds join its program where they are needed.
type rk4 struct {
	schemes [1 << Kinds]func() *scheme
	tangent func() Method
}

// NewRK4 returns that method for a system. It is lowered when it is first used.
func NewRK4(s *model.System) Method {
	m := &rk4{tangent: sync.OnceValue(func() Method { return NewRK4(s.Tangent()) })}
	for needs := range m.schemes {
		m.schemes[needs] = sync.OnceValue(func() *scheme { return newScheme(s, Needs(needs)) })
	}
	return m
}

func (m *rk4) Tangent() Method { return m.tangent() }

func (m *rk4) Scheme(needs Needs) Scheme { return m.schemes[needs]() }

// scheme names the arrays and slots of the compiled step.
//
// The stages that a step leaves behind measure it for free. For a motion of
// rate λ and z = λ·dt, the new state lies z/2 from the third stage's input (the
// motion) and z³/12 from the fourth's (the defect), relative to the motion's size.
type scheme struct {
	program *kernel.Program
	system  *model.System
	species int
	// After a step, stageA holds the input of its fourth stage and stageB that of its third.
	stageA, stageB, runningSum int
	// The step and its fractions, the worst defect, and the first of a floor for each species.
	whole, half, third, sixth, worstDefect, floors int

	// assembler is nil once the program is finished.
	assembler *kernel.Assembler

	chebyshev  chebyshev
	rosenbrock int // its routine
}

// stage is one quarter of a step. With k the rate at input, it does
//
//	runningSum = sum + weight*k
//	output     = state + advance*k
type stage struct {
	input, sum, weight, output, advance int
	// ahead is the share of the step at which the input stands.
	ahead float64
}

func newScheme(system *model.System, needs Needs) *scheme {
	a := kernel.NewAssembler(system)
	s := &scheme{
		assembler: a, system: system, species: len(system.Species), stageA: a.Array(), stageB: a.Array(), runningSum: a.Array(),
		whole: a.Slots(1), half: a.Slots(1), third: a.Slots(1), sixth: a.Slots(1), worstDefect: a.Slots(1), floors: a.Slots(len(system.Species)),
	}
	step := slices.Concat(
		a.Begin(s.whole),
		s.stagePasses(a, stage{input: kernel.State, sum: kernel.State, weight: s.sixth, output: s.stageA, advance: s.half}),
		s.stagePasses(a, stage{input: s.stageA, sum: s.runningSum, weight: s.third, output: s.stageB, advance: s.half, ahead: 0.5}),
		s.stagePasses(a, stage{input: s.stageB, sum: s.runningSum, weight: s.third, output: s.stageA, advance: s.whole, ahead: 0.5}),
		s.lastPasses(a, needs&Checked != 0),
		a.End(s.whole),
	)
	for kind, p := range kinds {
		if needs&Kind(kind).Needs() != 0 {
			p.assemble(s, a)
		}
	}
	s.program, s.assembler = a.Finish(step, s.squaredDifferences), nil
	return s
}

func (s *scheme) stagePasses(a *kernel.Assembler, st stage) []vec.Pass {
	b := &vec.Builder{}
	before := a.Rates(b, st.input, st.ahead, func(i int, k vec.Value) {
		b.Store(s.runningSum, i, b.Do(vec.MulAdd, b.Slot(st.weight), k, b.Load(st.sum, i)))
		b.Store(st.output, i, b.Do(vec.MulAdd, b.Slot(st.advance), k, b.Load(kernel.State, i)))
	})
	return append(before, b.Pass())
}

// lastPasses is the fourth stage, whose running sum is the new state.
func (s *scheme) lastPasses(a *kernel.Assembler, checked bool) []vec.Pass {
	b := &vec.Builder{}
	var worst vec.Value
	if checked {
		worst = b.Const(0)
	}
	before := a.Rates(b, s.stageA, 1, func(i int, k vec.Value) {
		x := b.Do(vec.MulAdd, b.Slot(s.sixth), k, b.Load(s.runningSum, i))
		if checked { // in this order a NaN is passed over, so the order of the nodes does not matter
			worst = b.Do(vec.Max, s.relativeDefect(b, i, x), worst)
		}
		b.Store(kernel.State, i, kernel.Flush(b, x))
	})
	if checked {
		b.Indexed(vec.MaxTo, s.worstDefect, worst)
	}
	return append(before, b.Pass())
}

// differences returns the motion and the defect of a species' new value x.
func (s *scheme) differences(b *vec.Builder, species int, x vec.Value) (motion, defect vec.Value) {
	return b.Do(vec.Sub, x, b.Load(s.stageB, species)), b.Do(vec.Sub, x, b.Load(s.stageA, species))
}

// halfSteps makes a value that is passing through zero be measured against its change over four steps.
const halfSteps = 8

// relativeDefect returns |defect| / (|x| + floor + halfSteps |motion|).
func (s *scheme) relativeDefect(b *vec.Builder, species int, x vec.Value) vec.Value {
	motion, defect := s.differences(b, species, x)
	if s.system.IsPhase(species) { // its size means nothing
		_, angle := s.assembler.Circle(b, species)
		return b.Do(vec.Mul, b.Abs(defect), angle)
	}
	scale := b.Do(vec.MulAdd, b.Abs(motion), b.Const(halfSteps), b.Do(vec.Add, b.Abs(x), b.Slot(s.floors+species)))
	return b.Do(vec.Div, b.Abs(defect), scale)
}

// land ends a stiff step from y to x, and returns the worst relative error so far.
// It leaves behind stages that give the same motion and defect as those of RK4.
func (s *scheme) land(b *vec.Builder, species int, y, x, estimate, worst vec.Value) vec.Value {
	scale := b.Do(vec.Add, b.Do(vec.Max, b.Abs(x), b.Abs(y)), b.Slot(s.floors+species))
	if s.system.IsPhase(species) {
		scale, _ = s.assembler.Circle(b, species)
	}
	b.Store(s.stageB, species, b.Do(vec.MulAdd, b.Const(0.5), b.Do(vec.Sub, x, y), y))
	b.Store(s.stageA, species, b.Do(vec.Sub, x, estimate))
	b.Store(kernel.State, species, kernel.Flush(b, x))
	return b.Do(vec.Max, b.Do(vec.Div, b.Abs(estimate), scale), worst)
}

// squaredDifferences sums the squares of a node's motions, and of its defects.
func (s *scheme) squaredDifferences(b *vec.Builder) [kernel.ExtraSums]vec.Value {
	motions, defects := b.Const(0), b.Const(0)
	for i := range s.species {
		motion, defect := s.differences(b, i, b.Load(kernel.State, i))
		motions, defects = b.Do(vec.MulAdd, motion, motion, motions), b.Do(vec.MulAdd, defect, defect, defects)
	}
	return [...]vec.Value{motions, defects}
}

func (s *scheme) Program() *kernel.Program { return s.program }

func (s *scheme) Stepper(b *kernel.Batch) Stepper { return &stepper{s, b, make([]lane, b.Lanes())} }

type stepper struct {
	at    *scheme
	batch *kernel.Batch
	lanes []lane
}

// lane is what a Chebyshev step needs of one. Only the radius lasts beyond the step.
type lane struct {
	radius, dt, clock float64
	stages            []stageWeights
}

func (s *stepper) SetRadius(lane int, radius float64) { s.lanes[lane].radius = radius }

func (s *stepper) SetStep(lane int, dt float64) {
	*s.batch.Slot(s.at.whole, lane), *s.batch.Slot(s.at.half, lane) = dt, dt/2
	*s.batch.Slot(s.at.third, lane), *s.batch.Slot(s.at.sixth, lane) = dt/3, dt/6
}

func (s *stepper) Step(kind Kind, steps int) { kinds[kind].step(s, steps) }

func (s *stepper) Motion(lane int, dt float64) (squaredSpeed, squaredJerk float64, finite bool) {
	motion, defect, dt2 := s.batch.Extra(lane, 0), s.batch.Extra(lane, 1), dt*dt
	return 2 * 2 * motion / dt2, 12 * 12 * defect / (dt2 * dt2 * dt2), numeric.Finite(motion + defect)
}

func (s *stepper) Error(lane int) float64 { return *s.batch.Slot(s.at.worstDefect, lane) }

func (s *stepper) SetError(lane int, estimate float64) {
	*s.batch.Slot(s.at.worstDefect, lane) = estimate
}

func (s *stepper) SetFloors(lane int, floors []float64) {
	const lowest = kernel.FlushBelow * 0x1p60 // beside this, flushing a value to zero is below rounding
	for i, floor := range floors {
		*s.batch.Slot(s.at.floors+i, lane) = max(floor, lowest)
	}
}
