package portable

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// Each loop here does one rounded operation per value, so the compiler has
// nothing that it could fuse.

func fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}

func arithmetic(op vec.Op, dst, a, b, c []float64) {
	a = a[:len(dst)]
	switch op {
	case vec.Add:
		for i, y := range b[:len(dst)] {
			dst[i] = a[i] + y
		}
	case vec.Sub:
		for i, y := range b[:len(dst)] {
			dst[i] = a[i] - y
		}
	case vec.Mul:
		for i, y := range b[:len(dst)] {
			dst[i] = a[i] * y
		}
	case vec.Div:
		for i, y := range b[:len(dst)] {
			dst[i] = a[i] / y
		}
	case vec.Sqrt:
		for i, x := range a {
			dst[i] = math.Sqrt(x)
		}
	case vec.Min:
		for i, y := range b[:len(dst)] {
			dst[i] = choose(a[i] < y, a[i], y)
		}
	case vec.Max:
		for i, y := range b[:len(dst)] {
			dst[i] = choose(a[i] > y, a[i], y)
		}
	default:
		fused(op, dst, a, b, c)
	}
}

func fused(op vec.Op, dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	switch op {
	case vec.MulAdd:
		for i := range dst {
			dst[i] = math.FMA(a[i], b[i], c[i])
		}
	case vec.MulSub:
		for i := range dst {
			dst[i] = math.FMA(a[i], b[i], -c[i])
		}
	default: // NegMulAdd
		for i := range dst {
			dst[i] = math.FMA(-a[i], b[i], c[i])
		}
	}
}

func logic(in *vec.Instr, dst, a, b []float64) {
	a = a[:len(dst)]
	switch in.Op {
	case vec.Less:
		ones := math.Float64frombits(math.MaxUint64)
		for i, y := range b[:len(dst)] {
			dst[i] = choose(a[i] < y, ones, 0)
		}
	case vec.And:
		for i, y := range b[:len(dst)] {
			dst[i] = math.Float64frombits(math.Float64bits(a[i]) & math.Float64bits(y))
		}
	case vec.AndNot:
		for i, y := range b[:len(dst)] {
			dst[i] = math.Float64frombits(^math.Float64bits(a[i]) & math.Float64bits(y))
		}
	case vec.Or:
		for i, y := range b[:len(dst)] {
			dst[i] = math.Float64frombits(math.Float64bits(a[i]) | math.Float64bits(y))
		}
	case vec.Xor:
		for i, y := range b[:len(dst)] {
			dst[i] = math.Float64frombits(math.Float64bits(a[i]) ^ math.Float64bits(y))
		}
	case vec.ShiftLeft:
		for i, x := range a {
			dst[i] = math.Float64frombits(math.Float64bits(x) << in.Index)
		}
	default: // ShiftRight
		for i, x := range a {
			dst[i] = math.Float64frombits(math.Float64bits(x) >> in.Index)
		}
	}
}

func reduce(op vec.Op, slot, a, b []float64) {
	for lane, total := range slot {
		for i := lane; i < len(a); i += len(slot) {
			switch op {
			case vec.AddTo:
				total += a[i]
			case vec.MulAddTo:
				total = math.FMA(a[i], b[i], total)
			default: // MaxTo
				total = choose(total > a[i], total, a[i])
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
