package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// Batch holds one run in each lane. No lane ever affects another, and a lane
// whose step is zero stands still.
type Batch struct {
	system  *System
	machine vec.Machine
	memory  *vec.Memory
	lanes   int
	// position is each node's place in the machine, where nodes go by falling degree.
	position []int32
	degrees  []float64 // by place
	// stepsPerCall keeps a call near a millisecond, because Go cannot interrupt generated code.
	stepsPerCall int
}

// NewBatch compiles a system for a network, given as each node's neighbours.
func NewBatch(backend Backend, lanes int, s *System, neighbours [][]int32) (*Batch, error) {
	order := make([]int32, len(neighbours))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(i, j int32) int { return len(neighbours[j]) - len(neighbours[i]) })
	b := &Batch{system: s, lanes: lanes, position: make([]int32, len(order))}
	for place, node := range order {
		b.position[node] = int32(place)
	}
	p := vec.Program{Routines: s.routines, Arrays: arrays, Columns: s.species, Slots: s.slots, Lanes: lanes}
	work := 1
	for _, node := range order {
		list := make([]int32, len(neighbours[node]))
		for k, j := range neighbours[node] {
			list[k] = b.position[j]
		}
		slices.Sort(list)
		p.Neighbours = append(p.Neighbours, list)
		b.degrees = append(b.degrees, float64(len(list)))
		work += len(rk4) * (len(list)*s.species + len(s.routines[stepRoutine].Passes[0]))
	}
	const instructionsPerCall = 4 << 20
	b.stepsPerCall = max(1, instructionsPerCall/work)

	var err error
	if b.machine, err = backend.compile(p); err != nil {
		return nil, fmt.Errorf("compiling the %s kernel: %w", backend.Name, err)
	}
	b.memory = b.machine.Memory()
	for lane := range lanes {
		*b.slot(perNode, lane) = 1 / float64(len(order))
	}
	return b, nil
}

// Close frees the batch's code.
func (b *Batch) Close() { b.machine.Close() }

// Lanes returns the number of lanes.
func (b *Batch) Lanes() int { return b.lanes }

// SetParameters gives a lane the model's parameters.
func (b *Batch) SetParameters(lane int, parameters []float64) {
	for i, v := range b.system.hoisted.Eval(b.system.variables(parameters)) {
		*b.slot(b.system.firstHoistedSlot()+i, lane) = v
	}
}

// SetStep sets a lane's time step.
func (b *Batch) SetStep(lane int, dt float64) {
	*b.slot(wholeStep, lane), *b.slot(halfStep, lane) = dt, dt/2
	*b.slot(thirdStep, lane), *b.slot(sixthStep, lane) = dt/3, dt/6
}

// SetState sets a lane's state, given as [node][species].
func (b *Batch) SetState(lane int, x []float64) {
	for i, v := range x {
		if math.Abs(v) < flushBelow {
			v = 0
		}
		*b.value(state, lane, i/b.system.species, i%b.system.species) = v
	}
}

// State appends a lane's state to x, as [node][species].
func (b *Batch) State(lane int, x []float64) []float64 {
	for node := range b.position {
		for i := range b.system.species {
			x = append(x, b.Value(lane, node, i))
		}
	}
	return x
}

// Value returns one value of a lane's state.
func (b *Batch) Value(lane, node, species int) float64 { return *b.value(state, lane, node, species) }

// Step takes so many RK4 steps in every lane.
func (b *Batch) Step(steps int) {
	for ; steps > 0; steps -= b.stepsPerCall {
		b.machine.Run(stepRoutine, min(steps, b.stepsPerCall), b.degrees)
	}
}

func (b *Batch) value(array, lane, node, column int) *float64 {
	return &b.memory.Data[b.memory.At(array, int(b.position[node]), column)+lane]
}

func (b *Batch) slot(index, lane int) *float64 { return &b.memory.Slots[index*b.lanes+lane] }

func (b *Batch) clearSlots(first, end int) { clear(b.memory.Slots[first*b.lanes : end*b.lanes]) }
