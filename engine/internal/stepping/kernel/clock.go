package kernel

import (
	"maps"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
	"github.com/turingsweep/turingsweep/engine/internal/system/expr"
)

// Clock is a lane's time, and where it is in its random numbers.
type Clock struct {
	// The time is Origin + Steps × Step. Formulas see it held between Low and High, and so on one side of any switch.
	Origin, Step, Steps, Low, High float64
	// Drawn counts the steps of the whole run.
	Drawn float64
	Seed  uint64
}

// The slots of a Clock, from Program.clock on.
const (
	originSlot = iota
	stepSlot
	stepsSlot
	lowSlot
	highSlot
	drawnSlot
	seedSlot
	clockSlots
)

// Clocked reports whether the program reads its clock.
func (b *Batch) Clocked() bool { return b.program.clock >= 0 }

// SetClock sets a lane's clock, which then advances with each step whose length is not zero.
func (b *Batch) SetClock(lane int, c Clock) {
	if b.Clocked() {
		for i, v := range [clockSlots]float64{c.Origin, c.Step, c.Steps, c.Low, c.High, c.Drawn, math.Float64frombits(c.Seed)} {
			*b.Slot(b.program.clock+i, lane) = v
		}
	}
}

// Steps returns that of a lane's clock.
func (b *Batch) Steps(lane int) float64 {
	if !b.Clocked() {
		return 0
	}
	return *b.Slot(b.program.clock+stepsSlot, lane)
}

// SetSteps moves a lane's clock to a moment within a step, for a stage whose place there is not known beforehand.
func (b *Batch) SetSteps(lane int, steps float64) {
	if b.Clocked() {
		*b.Slot(b.program.clock+stepsSlot, lane) = steps
	}
}

// now emits the time so many steps ahead.
func (a *Assembler) now(b *vec.Builder, ahead float64) vec.Value {
	slot := func(i int) vec.Value { return b.Slot(a.program.clock + i) }
	t := b.Do(vec.MulAdd, b.Do(vec.Add, slot(stepsSlot), b.Const(ahead)), slot(stepSlot), slot(originSlot))
	return b.Do(vec.Min, b.Do(vec.Max, t, slot(lowSlot)), slot(highSlot))
}

// Begin returns the passes with which a step must start. They draw its noise, and kick the state by the first half. The slot holds its length.
func (a *Assembler) Begin(step int) []vec.Pass {
	f, shared := a.formulas, a.program.system.Shared
	if len(f.kicks) == 0 {
		return nil
	}
	s := &schedule{Assembler: a, ready: a.held}
	once, each, deviation := s.lowering(), s.lowering(), a.Slots(1)
	size := once.b.Do(vec.Sqrt, once.b.Do(vec.Mul, once.b.Const(0.5), once.b.Slot(step)))
	once.b.Indexed(vec.SetSlot, deviation, size)
	draw := func(b *vec.Builder, node vec.Value, noise int) vec.Value {
		counter := [2]vec.Value{b.Slot(a.program.clock + drawnSlot), node}
		return b.Normal(b.Threefry(counter, [2]vec.Value{b.Slot(a.program.clock + seedSlot), b.Const(float64(noise % len(shared)))}), noise/len(shared))
	}
	noises := f.graph.Find(f.kicks, func(id expr.ID) bool { return f.graph.Node(id).Op == expr.Noise })
	slices.SortStableFunc(noises, func(x, y expr.ID) int { return f.graph.Node(x).Var%len(shared) - f.graph.Node(y).Var%len(shared) })
	for _, id := range noises {
		if k := f.graph.Node(id).Var; shared[k%len(shared)] {
			once.b.Indexed(vec.SetSlot, a.slotOf(id), once.b.Do(vec.Mul, size, draw(once.b, once.b.Const(-1), k)))
		} else {
			c, node := a.cellOf(id), a.fixedCell(f.graph.Leaf(expr.Index, 0))
			each.b.Store(c.array, c.column, each.b.Do(vec.Mul, each.b.Slot(deviation), draw(each.b, each.b.Load(node.array, node.column), k)))
		}
	}
	s.done(once, nil)
	s.done(each, noises)
	return append(s.passes, a.kick(f.kicks[:a.program.species], 0)...)
}

// kick returns passes that add some changes to the state.
func (a *Assembler) kick(changes []expr.ID, ahead float64) []vec.Pass {
	s := a.newSchedule(State, ahead, changes)
	if len(s.outermost(changes)) > 0 { // no node may change before its neighbours have read it
		s.store(changes)
	}
	l, kicked := s.lowering(), map[int]vec.Value{}
	for i, id := range changes {
		if !a.formulas.graph.Is(id, 0) {
			kicked[i] = l.b.Do(vec.Add, l.b.Load(State, i), l.value(id))
		}
	}
	for _, i := range slices.Sorted(maps.Keys(kicked)) {
		l.b.Store(State, i, kicked[i])
	}
	s.done(l, nil)
	return s.passes
}

// End returns the passes with which a step must end. They kick the state by the second half of the noise, and advance the clock.
func (a *Assembler) End(step int) (passes []vec.Pass) {
	if a.program.clock < 0 {
		return nil
	} else if kicks := a.formulas.kicks; len(kicks) > 0 {
		passes = a.kick(kicks[a.program.species:], 1)
	}
	b := &vec.Builder{}
	moving := b.IsLess(b.Const(0), b.Slot(step))
	for _, slot := range []int{a.program.clock + stepsSlot, a.program.clock + drawnSlot} {
		b.Indexed(vec.SetSlot, slot, b.Do(vec.Add, b.Slot(slot), moving))
	}
	return append(passes, b.Pass())
}
