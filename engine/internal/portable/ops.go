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

// sumNeighbours sums a column over each list of nodes, four lanes at a time where it can.
func sumNeighbours(dst, column []float64, lists [][]int32, lanes int) {
	for node, list := range lists {
		out := dst[node*lanes:][:lanes]
		if len(list) == 0 {
			clear(out)
			continue
		}
		lane := 0
		for ; lane+4 <= lanes; lane += 4 {
			x := (*[4]float64)(column[int(list[0])*lanes+lane:])
			s0, s1, s2, s3 := x[0], x[1], x[2], x[3]
			for _, j := range list[1:] {
				x = (*[4]float64)(column[int(j)*lanes+lane:])
				s0, s1, s2, s3 = s0+x[0], s1+x[1], s2+x[2], s3+x[3]
			}
			*(*[4]float64)(out[lane:]) = [4]float64{s0, s1, s2, s3}
		}
		for ; lane < lanes; lane++ {
			sum := column[int(list[0])*lanes+lane]
			for _, j := range list[1:] {
				sum += column[int(j)*lanes+lane]
			}
			out[lane] = sum
		}
	}
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}
