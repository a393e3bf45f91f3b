package kernel

import (
	"slices"

	"github.com/turingsweep/turingsweep/engine/internal/expr"
	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// flushBelow is where a dying species becomes exactly zero. Subnormal numbers
// are slow, and rounding keeps them from ever reaching it.
const flushBelow = 0x1p-960

// stage is one quarter of a step. With k the slope at input, it does
//
//	runningSum = sum + weight*k
//	output     = state + advance*k
//
// except for the last, whose running sum is the new state. If that one is checked, it also notes the worst defect.
type stage struct {
	input, sum, weight, output, advance int
	checked                             bool
}

var rk4 = []stage{
	{input: state, sum: state, weight: sixthStep, output: stageA, advance: halfStep},
	{input: stageA, sum: runningSum, weight: thirdStep, output: stageB, advance: halfStep},
	{input: stageB, sum: runningSum, weight: thirdStep, output: stageA, advance: wholeStep},
	{input: stageA, sum: runningSum, weight: sixthStep, output: state},
}

func (s *System) stagePass(f *formulas, st stage, rates, diffusion []expr.ID) vec.Pass {
	const speciesPerWalk = 6 // leaves registers for the reaction terms
	b := &vec.Builder{}
	l := &lowering{f, b, st.input, s.firstHoistedSlot(), map[expr.ID]vec.Value{}}
	all := make([]int, s.species)
	for i := range all {
		all[i] = i
	}
	var worst vec.Value
	if st.checked {
		worst = b.Const(0)
	}
	for group := range slices.Chunk(all, speciesPerWalk) {
		slopes, inflow := map[int]vec.Value{}, map[int]vec.Value{}
		for _, i := range group {
			slopes[i] = l.value(rates[i])
		}
		for _, i := range group {
			if !f.graph.Is(diffusion[i], 0) {
				inflow[i] = b.Emit(vec.Instr{Op: vec.Neighbours, Array: st.input, Index: i})
			}
		}
		for _, i := range group {
			k := slopes[i]
			if sum, mobile := inflow[i]; mobile {
				laplacian := b.Do(vec.NegMulAdd, b.Do(vec.Outflow), b.Load(st.input, i), sum)
				k = b.Do(vec.MulAdd, l.value(diffusion[i]), laplacian, k)
			}
			total := b.Do(vec.MulAdd, b.Slot(st.weight), k, b.Load(st.sum, i))
			if st.checked { // in this order a NaN is passed over, so the order of the nodes does not matter
				worst = b.Do(vec.Max, s.relativeDefect(b, i, total), worst)
			}
			if st.output == state {
				b.Store(state, i, b.Do(vec.AndNot, b.Do(vec.Less, b.Abs(total), b.Const(flushBelow)), total))
				continue
			}
			b.Store(runningSum, i, total)
			b.Store(st.output, i, b.Do(vec.MulAdd, b.Slot(st.advance), k, b.Load(state, i)))
		}
	}
	if st.checked {
		b.Indexed(vec.MaxTo, worstDefect, worst)
	}
	return b.Pass()
}
