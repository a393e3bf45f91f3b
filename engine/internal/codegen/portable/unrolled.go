package portable

import "math"

// The commonest operations are written out for a group. The compiler does not
// unroll, and a plain loop spends more on counting than on arithmetic. Each value
// gets one rounded operation, so the compiler has nothing that it could fuse.

func add(dst []group, a, b operand) {
	for i := range dst {
		d, x, y := &dst[i], a.at(i), b.at(i)
		d[0], d[1], d[2], d[3] = x[0]+y[0], x[1]+y[1], x[2]+y[2], x[3]+y[3]
		d[4], d[5], d[6], d[7] = x[4]+y[4], x[5]+y[5], x[6]+y[6], x[7]+y[7]
	}
}

func sub(dst []group, a, b operand) {
	for i := range dst {
		d, x, y := &dst[i], a.at(i), b.at(i)
		d[0], d[1], d[2], d[3] = x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
		d[4], d[5], d[6], d[7] = x[4]-y[4], x[5]-y[5], x[6]-y[6], x[7]-y[7]
	}
}

func mul(dst []group, a, b operand) {
	for i := range dst {
		d, x, y := &dst[i], a.at(i), b.at(i)
		d[0], d[1], d[2], d[3] = x[0]*y[0], x[1]*y[1], x[2]*y[2], x[3]*y[3]
		d[4], d[5], d[6], d[7] = x[4]*y[4], x[5]*y[5], x[6]*y[6], x[7]*y[7]
	}
}

func div(dst []group, a, b operand) {
	for i := range dst {
		d, x, y := &dst[i], a.at(i), b.at(i)
		d[0], d[1], d[2], d[3] = x[0]/y[0], x[1]/y[1], x[2]/y[2], x[3]/y[3]
		d[4], d[5], d[6], d[7] = x[4]/y[4], x[5]/y[5], x[6]/y[6], x[7]/y[7]
	}
}

func mulAdd(dst []group, a, b, c operand) {
	for i := range dst {
		d, x, y, z := &dst[i], a.at(i), b.at(i), c.at(i)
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

func mulSub(dst []group, a, b, c operand) {
	for i := range dst {
		d, x, y, z := &dst[i], a.at(i), b.at(i), c.at(i)
		d[0] = math.FMA(x[0], y[0], -z[0])
		d[1] = math.FMA(x[1], y[1], -z[1])
		d[2] = math.FMA(x[2], y[2], -z[2])
		d[3] = math.FMA(x[3], y[3], -z[3])
		d[4] = math.FMA(x[4], y[4], -z[4])
		d[5] = math.FMA(x[5], y[5], -z[5])
		d[6] = math.FMA(x[6], y[6], -z[6])
		d[7] = math.FMA(x[7], y[7], -z[7])
	}
}

func negMulAdd(dst []group, a, b, c operand) {
	for i := range dst {
		d, x, y, z := &dst[i], a.at(i), b.at(i), c.at(i)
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

// scaled works out sign*a*b + c if one factor is the same at every node, and so can stay in registers.
func scaled(dst []group, sign float64, a, b, c operand) (done bool) {
	if a.mask == varying {
		a, b = b, a
	}
	if a.mask == varying || b.mask != varying || c.mask != varying {
		return false
	}
	x, ys, zs := a.at(0), b.groups[:len(dst)], c.groups[:len(dst)]
	x0, x1, x2, x3, x4, x5, x6, x7 := sign*x[0], sign*x[1], sign*x[2], sign*x[3], sign*x[4], sign*x[5], sign*x[6], sign*x[7]
	for i := range dst {
		d, y, z := &dst[i], &ys[i], &zs[i]
		d[0] = math.FMA(x0, y[0], z[0])
		d[1] = math.FMA(x1, y[1], z[1])
		d[2] = math.FMA(x2, y[2], z[2])
		d[3] = math.FMA(x3, y[3], z[3])
		d[4] = math.FMA(x4, y[4], z[4])
		d[5] = math.FMA(x5, y[5], z[5])
		d[6] = math.FMA(x6, y[6], z[6])
		d[7] = math.FMA(x7, y[7], z[7])
	}
	return true
}
