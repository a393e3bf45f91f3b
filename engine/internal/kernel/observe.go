package kernel

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// Observation describes one lane right after a step.
//
// The stages that the step leaves behind measure it for free. For a motion of
// rate λ and z = λ·dt, the new state lies z/2 from the third stage (the
// motion) and z³/12 from the fourth (the defect), relative to the motion's size.
type Observation struct {
	// Amplitude is the root of the summed squared distances from the network means.
	Amplitude float64
	// Motion and Defect are squares, summed over nodes and species.
	Motion, Defect float64
}

// totalsPass sums each species over the network.
func (s *System) totalsPass() vec.Pass {
	b := &vec.Builder{}
	for i := range s.species {
		b.Indexed(vec.AddTo, s.totalSlot(i), b.Load(state, i))
	}
	return b.Pass()
}

// squaredDistance returns this node's squared distance from the network means.
func (s *System) squaredDistance(b *vec.Builder) vec.Value {
	sum := b.Const(0)
	for i := range s.species {
		d := b.Do(vec.NegMulAdd, b.Slot(s.totalSlot(i)), b.Slot(perNode), b.Load(state, i))
		sum = b.Do(vec.MulAdd, d, d, sum)
	}
	return sum
}

// relativeDefect returns the defect of a species' new value x, relative to that value.
func (s *System) relativeDefect(b *vec.Builder, species int, x vec.Value) vec.Value {
	// A value that is passing through zero is measured against its change over four steps.
	const halfSteps = 8
	motion, defect := b.Do(vec.Sub, x, b.Load(stageB, species)), b.Do(vec.Sub, x, b.Load(stageA, species))
	scale := b.Do(vec.MulAdd, b.Abs(motion), b.Const(halfSteps), b.Do(vec.Add, b.Abs(x), b.Slot(s.floorSlot(species))))
	return b.Do(vec.Div, b.Abs(defect), scale)
}

func (s *System) observePass() vec.Pass {
	b := &vec.Builder{}
	b.Indexed(vec.AddTo, squaredSpread, s.squaredDistance(b))
	motions, defects := b.Const(0), b.Const(0)
	for i := range s.species {
		x := b.Load(state, i)
		motion, defect := b.Do(vec.Sub, x, b.Load(stageB, i)), b.Do(vec.Sub, x, b.Load(stageA, i))
		motions, defects = b.Do(vec.MulAdd, motion, motion, motions), b.Do(vec.MulAdd, defect, defect, defects)
	}
	b.Indexed(vec.AddTo, squaredMotion, motions)
	b.Indexed(vec.AddTo, squaredDefect, defects)
	return b.Pass()
}

func (s *System) accumulatePass() vec.Pass {
	b := &vec.Builder{}
	weight := b.Slot(sampleWeight)
	// A lane without weight may hold NaN, which a product with zero would keep.
	amplitude := b.Do(vec.And, b.Do(vec.Less, b.Const(0), weight), b.Do(vec.Sqrt, s.squaredDistance(b)))
	b.Store(nodeSums, 0, b.Do(vec.MulAdd, weight, amplitude, b.Load(nodeSums, 0)))
	return b.Pass()
}

func (s *System) projectPass() vec.Pass {
	b := &vec.Builder{}
	for mode := range ModesPerProjection {
		for i := range s.species {
			b.Indexed(vec.MulAddTo, s.modeSlot(mode, i), b.Indexed(vec.Table, mode), b.Load(state, i))
		}
	}
	return b.Pass()
}

// Observe measures every lane, for Observation, Mean and Accumulate.
func (b *Batch) Observe() {
	b.clearSlots(squaredSpread, b.system.totalSlot(b.system.species))
	b.machine.Run(observeRoutine, 1, nil)
}

// Observation returns what Observe found in a lane.
func (b *Batch) Observation(lane int) Observation {
	return Observation{
		Amplitude: math.Sqrt(*b.slot(squaredSpread, lane)),
		Motion:    *b.slot(squaredMotion, lane), Defect: *b.slot(squaredDefect, lane),
	}
}

// Mean returns the network mean of a species that Observe found in a lane.
func (b *Batch) Mean(lane, species int) float64 {
	return *b.slot(b.system.totalSlot(species), lane) * *b.slot(perNode, lane)
}

// WorstDefect returns the largest relative defect of any one value, over the steps since it was last set.
// It needs a [System.Checked].
func (b *Batch) WorstDefect(lane int) float64 { return *b.slot(worstDefect, lane) }

// SetWorstDefect replaces a lane's WorstDefect.
func (b *Batch) SetWorstDefect(lane int, defect float64) { *b.slot(worstDefect, lane) = defect }

// SetFloors gives, for each species, the size below which WorstDefect stops being relative.
func (b *Batch) SetFloors(lane int, floors []float64) {
	for i, floor := range floors {
		*b.slot(b.system.floorSlot(i), lane) = max(floor, flushBelow*0x1p60)
	}
}

// Weigh sets a lane's weight in the next Accumulate. It is zero otherwise.
func (b *Batch) Weigh(lane int, weight float64) { *b.slot(sampleWeight, lane) = weight }

// Accumulate adds each node's weighted amplitude to its sum. It follows Observe.
func (b *Batch) Accumulate() {
	b.machine.Run(accumulateRoutine, 1, nil)
	b.clearSlots(sampleWeight, sampleWeight+1)
}

// NodeSums returns what Accumulate has added up for each node.
func (b *Batch) NodeSums(lane int) []float64 {
	sums := make([]float64, b.nodes)
	for node := range sums {
		sums[node] = *b.value(nodeSums, lane, node, 0)
	}
	return sums
}

// SetNodeSums replaces a lane's sums.
func (b *Batch) SetNodeSums(lane int, sums []float64) {
	for node, sum := range sums {
		*b.value(nodeSums, lane, node, 0) = sum
	}
}

// Modes is up to ModesPerProjection vectors over the nodes, laid out for Project.
type Modes []float64

// Modes lays out vectors for Project.
func (b *Batch) Modes(vectors [][]float64) Modes {
	table := make(Modes, ModesPerProjection*b.nodes)
	for mode, vector := range vectors {
		for node, v := range vector {
			table[node*ModesPerProjection+mode] = v
		}
	}
	return table
}

// Project projects every lane's state on the modes, for Energy.
func (b *Batch) Project(modes Modes) {
	b.clearSlots(b.system.modeSlot(0, 0), b.system.firstHoistedSlot())
	b.machine.Run(projectRoutine, 1, modes)
}

// Energy returns the squared projection on a mode, summed over species.
func (b *Batch) Energy(lane, mode int) float64 {
	sum := 0.0
	for i := range b.system.species {
		p := *b.slot(b.system.modeSlot(mode, i), lane)
		sum += p * p
	}
	return sum
}
