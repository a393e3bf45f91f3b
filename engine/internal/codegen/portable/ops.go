package portable

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// apply works out an instruction that takes arguments and has a result.
func apply(in *vec.Instr, dst []group, a, b, c operand) {
	switch in.Op {
	case vec.Add:
		add(dst, a, b)
	case vec.Sub:
		sub(dst, a, b)
	case vec.Mul:
		mul(dst, a, b)
	case vec.Div:
		div(dst, a, b)
	case vec.MulAdd:
		if !scaled(dst, 1, a, b, c) {
			mulAdd(dst, a, b, c)
		}
	case vec.MulSub:
		mulSub(dst, a, b, c)
	case vec.NegMulAdd:
		if !scaled(dst, -1, a, b, c) {
			negMulAdd(dst, a, b, c)
		}
	case vec.Sqrt:
		each(dst, a, a, func(x, _ float64) float64 { return math.Sqrt(x) })
	case vec.Min:
		each(dst, a, b, func(x, y float64) float64 { return choose(x < y, x, y) })
	case vec.Max:
		each(dst, a, b, func(x, y float64) float64 { return choose(x > y, x, y) })
	case vec.Less:
		each(dst, a, b, func(x, y float64) float64 { return choose(x < y, math.Float64frombits(math.MaxUint64), 0) })
	case vec.And:
		each(dst, a, b, func(x, y float64) float64 { return math.Float64frombits(math.Float64bits(x) & math.Float64bits(y)) })
	case vec.AndNot:
		each(dst, a, b, func(x, y float64) float64 { return math.Float64frombits(^math.Float64bits(x) & math.Float64bits(y)) })
	case vec.Or:
		each(dst, a, b, func(x, y float64) float64 { return math.Float64frombits(math.Float64bits(x) | math.Float64bits(y)) })
	case vec.Xor:
		each(dst, a, b, func(x, y float64) float64 { return math.Float64frombits(math.Float64bits(x) ^ math.Float64bits(y)) })
	case vec.AddBits:
		each(dst, a, b, func(x, y float64) float64 { return math.Float64frombits(math.Float64bits(x) + math.Float64bits(y)) })
	case vec.ShiftLeft:
		each(dst, a, a, func(x, _ float64) float64 { return math.Float64frombits(math.Float64bits(x) << in.Index) })
	default: // ShiftRight
		each(dst, a, a, func(x, _ float64) float64 { return math.Float64frombits(math.Float64bits(x) >> in.Index) })
	}
}

// each is small enough to be inlined together with its operation.
func each(dst []group, a, b operand, op func(x, y float64) float64) {
	for i := range dst {
		x, y := a.at(i), b.at(i)
		for k := range groupSize {
			dst[i][k] = op(x[k], y[k])
		}
	}
}

// reduce adds so many values to a slot, node after node.
func reduce(op vec.Op, slot []float64, values int, a, b operand) {
	for lane, total := range slot {
		for i := lane; i < values; i += len(slot) {
			switch x := a.at(i / groupSize)[i%groupSize]; op {
			case vec.AddTo:
				total += x
			case vec.MulAddTo:
				total = math.FMA(x, b.at(i / groupSize)[i%groupSize], total)
			default: // MaxTo
				total = choose(total > x, total, x)
			}
		}
		slot[lane] = total
	}
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}
