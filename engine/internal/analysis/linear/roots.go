package linear

import (
	"math"
	"math/cmplx"
)

// leadingInClosedForm returns the leading eigenvalue of a matrix of up to
// three rows, some thirty times faster than the general solver. It declines
// where roots nearly coincide, because the polynomial then loses digits.
func leadingInClosedForm(m []float64, n int) (rate complex128, ok bool) {
	switch n {
	case 1:
		return complex(m[0], 0), true
	case 2:
		leading, other := quadraticRoots(-m[0]-m[3], m[0]*m[3]-m[1]*m[2])
		return leading, apart(leading, other)
	}
	minor := func(i, j, k, l int) float64 { return m[i]*m[j] - m[k]*m[l] }
	a := -(m[0] + m[4] + m[8])
	b := minor(0, 4, 1, 3) + minor(0, 8, 2, 6) + minor(4, 8, 5, 7)
	c := -(m[0]*minor(4, 8, 5, 7) - m[1]*minor(3, 8, 5, 6) + m[2]*minor(3, 7, 4, 6))
	r := realCubicRoot(a, b, c)
	// Dividing the root out is stable from the top for a small root, and from the bottom for a large one.
	linear, constant := a+r, b+r*(a+r)
	if r*r > math.Abs(constant) {
		constant = -c / r
		linear = (constant - b) / r
	}
	leading, other := quadraticRoots(linear, constant)
	root := complex(r, 0)
	ok = apart(leading, other) && apart(leading, root) && apart(other, root)
	if r > real(leading) {
		return root, ok
	}
	return leading, ok
}

func apart(a, b complex128) bool {
	const gap = 1e-2 // a root then loses four digits at most
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	return size(a-b) > gap*(size(a)+size(b))
}

// quadraticRoots solves x² + bx + c = 0, the leading root first.
func quadraticRoots(b, c float64) (leading, other complex128) {
	discriminant := b*b - 4*c
	if discriminant < 0 {
		leading = complex(-b/2, math.Sqrt(-discriminant)/2)
		return leading, cmplx.Conj(leading)
	}
	large := -(b + math.Copysign(math.Sqrt(discriminant), b)) / 2
	return complex(max(large, c/large), 0), complex(min(large, c/large), 0)
}

// realCubicRoot returns the real root of x³ + ax² + bx + c that lies furthest from the others.
func realCubicRoot(a, b, c float64) float64 {
	q, r := (a*a-3*b)/9, (2*a*a*a-9*a*b+27*c)/54
	var shifted float64
	if excess := r*r - q*q*q; excess < 0 {
		shifted = 2 * math.Sqrt(q) * math.Cos(math.Acos(min(1, math.Abs(r)/math.Sqrt(q*q*q)))/3)
	} else {
		shifted = math.Cbrt(math.Abs(r) + math.Sqrt(excess))
		shifted += q / shifted
	}
	x := -math.Copysign(shifted, r) - a/3
	for range 2 { // Newton's method restores the digits that the shift cost
		x -= (((x+a)*x+b)*x + c) / ((3*x+2*a)*x + b)
	}
	return x
}
