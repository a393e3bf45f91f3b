package portable

import (
	"math"

	"github.com/turingsweep/turingsweep/engine/internal/vec"
)

// group is as many values as one turn of an unrolled loop takes. The compiler
// does not unroll, and a plain loop spends more on counting than on arithmetic.
type group = [8]float64

// unrolled does the commonest operations on the whole groups of a block, and returns how many values that was.
func unrolled(op vec.Op, dst, a, b, c []float64) (done int) {
	const size = len(group{})
	whole := len(dst) / size * size
	switch op {
	case vec.Add:
		for i := 0; i < whole; i += size {
			d, x, y := (*group)(dst[i:i+size]), (*group)(a[i:i+size]), (*group)(b[i:i+size])
			d[0], d[1], d[2], d[3] = x[0]+y[0], x[1]+y[1], x[2]+y[2], x[3]+y[3]
			d[4], d[5], d[6], d[7] = x[4]+y[4], x[5]+y[5], x[6]+y[6], x[7]+y[7]
		}
	case vec.Sub:
		for i := 0; i < whole; i += size {
			d, x, y := (*group)(dst[i:i+size]), (*group)(a[i:i+size]), (*group)(b[i:i+size])
			d[0], d[1], d[2], d[3] = x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
			d[4], d[5], d[6], d[7] = x[4]-y[4], x[5]-y[5], x[6]-y[6], x[7]-y[7]
		}
	case vec.Mul:
		for i := 0; i < whole; i += size {
			d, x, y := (*group)(dst[i:i+size]), (*group)(a[i:i+size]), (*group)(b[i:i+size])
			d[0], d[1], d[2], d[3] = x[0]*y[0], x[1]*y[1], x[2]*y[2], x[3]*y[3]
			d[4], d[5], d[6], d[7] = x[4]*y[4], x[5]*y[5], x[6]*y[6], x[7]*y[7]
		}
	case vec.MulAdd:
		mulAdd(dst[:whole], a, b, c)
	case vec.NegMulAdd:
		negMulAdd(dst[:whole], a, b, c)
	default:
		return 0
	}
	return whole
}

func mulAdd(dst, a, b, c []float64) {
	for i := 0; i < len(dst); i += len(group{}) {
		d, x, y, z := (*group)(dst[i:i+8]), (*group)(a[i:i+8]), (*group)(b[i:i+8]), (*group)(c[i:i+8])
		d[0] = math.FMA(x[0], y[0], z[0])
		d[1] = math.FMA(x[1], y[1], z[1])
		d[2] = math.FMA(x[2], y[2], z[2])
		d[3] = math.FMA(x[3], y[3], z[3])
		d[4] = math.FMA(x[4], y[4], z[4])
		d[5] = math.FMA(x[5], y[5], z[5])
		d[6] = math.FMA(x[6], y[6], z[6])
		d[7] = math.FMA(x[7], y[7], z[7])
	}
}

func negMulAdd(dst, a, b, c []float64) {
	for i := 0; i < len(dst); i += len(group{}) {
		d, x, y, z := (*group)(dst[i:i+8]), (*group)(a[i:i+8]), (*group)(b[i:i+8]), (*group)(c[i:i+8])
		d[0] = math.FMA(-x[0], y[0], z[0])
		d[1] = math.FMA(-x[1], y[1], z[1])
		d[2] = math.FMA(-x[2], y[2], z[2])
		d[3] = math.FMA(-x[3], y[3], z[3])
		d[4] = math.FMA(-x[4], y[4], z[4])
		d[5] = math.FMA(-x[5], y[5], z[5])
		d[6] = math.FMA(-x[6], y[6], z[6])
		d[7] = math.FMA(-x[7], y[7], z[7])
	}
}

// groupSum is plainSum for as many lanes as a group has.
func groupSum(out, column []float64, list []int32) {
	first := int(list[0]) * 8
	x := (*group)(column[first : first+8])
	s0, s1, s2, s3, s4, s5, s6, s7 := x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]
	for _, j := range list[1:] {
		x = (*group)(column[int(j)*8 : int(j)*8+8])
		s0, s1, s2, s3, s4, s5, s6, s7 = s0+x[0], s1+x[1], s2+x[2], s3+x[3], s4+x[4], s5+x[5], s6+x[6], s7+x[7]
	}
	d := (*group)(out)
	d[0], d[1], d[2], d[3], d[4], d[5], d[6], d[7] = s0, s1, s2, s3, s4, s5, s6, s7
}
