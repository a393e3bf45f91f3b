package vec

import "math"

// The elementary functions are built from the shared instructions, because a
// library's would not give the same bits in every backend. Each reduces its
// argument to a short interval and sums a Taylor series there, to within a few
// units in the last place.

const (
	// Adding rounder to a number below 2^51 rounds it to an integer, and leaves
	// that integer in the low bits of the sum.
	rounder = 0x1.8p52

	// A constant's float64 value and the remainder, for exact argument reduction.
	ln2High = 0x1.62e42fefa39efp-1
	ln2Low  = math.Ln2 - ln2High
	piHigh  = 0x1.921fb54442d18p1
	piLow   = math.Pi - piHigh
)

// Exp returns e^x.
func (b *Builder) Exp(x Value) Value {
	// Min and Max return their second argument for a NaN, which so passes through.
	x = b.Do(Min, b.Const(710), b.Do(Max, b.Const(-746), x))
	k, fraction := b.splitExp(x)
	// 2^k is applied in two halves, because on its own it can overflow.
	half := b.round(k, 0.5)
	result := b.Do(Mul, b.Do(Add, fraction, b.Const(1)), b.twoTo(half))
	return b.Do(Mul, result, b.twoTo(b.Do(Sub, k, half)))
}

// Tanh returns the hyperbolic tangent of x.
func (b *Builder) Tanh(x Value) Value {
	size := b.Do(Min, b.Const(20), b.Abs(x)) // tanh(20) rounds to 1
	k, fraction := b.splitExp(b.Do(Add, size, size))
	scale := b.twoTo(k)
	expm1 := b.Do(MulAdd, scale, fraction, b.Do(Sub, scale, b.Const(1)))
	return b.Do(Or, b.Do(Div, expm1, b.Do(Add, expm1, b.Const(2))), b.Do(And, x, b.bits(signBit)))
}

// Pow returns x^y. A negative x needs a whole y. The relative error grows as |y log x|.
func (b *Builder) Pow(x, y Value) Value {
	zero := b.Const(0)
	yIsZero := b.isZero(y)
	size := b.Exp(b.Do(AndNot, yIsZero, b.Do(Mul, y, b.Log(b.Abs(x)))))
	rounded := b.Do(Add, y, b.Const(rounder))
	fractional := b.Do(Less, zero, b.Abs(b.Do(Sub, b.Do(Sub, rounded, b.Const(rounder)), y)))
	signOrNaN := b.Do(Or, b.Indexed(ShiftLeft, 63, rounded), fractional)
	return b.Do(Or, size, b.Do(And, b.Do(Less, x, zero), signOrNaN))
}

// Sin returns the sine of x, for |x| up to about 1e15.
func (b *Builder) Sin(x Value) Value { return b.shiftedSine(x, 0) }

// Cos returns the cosine of x, for |x| up to about 1e15.
func (b *Builder) Cos(x Value) Value { return b.shiftedSine(x, 0.5) }

// shiftedSine returns sin(x + shift*π).
func (b *Builder) shiftedSine(x Value, shift float64) Value {
	rounded := b.Do(Add, b.Do(MulAdd, x, b.Const(1/math.Pi), b.Const(shift)), b.Const(rounder))
	turns := b.Do(Sub, b.Do(Sub, rounded, b.Const(rounder)), b.Const(shift))
	r := b.Do(NegMulAdd, turns, b.Const(piLow), b.Do(NegMulAdd, turns, b.Const(piHigh), x))
	series := b.polynomial(b.Do(Mul, r, r), 12, func(i int) float64 { return alternating(i) / factorial(2*i+1) })
	return b.Do(Xor, b.Do(Mul, r, series), b.Indexed(ShiftLeft, 63, rounded))
}

// splitExp returns a whole k and a fraction such that e^x = 2^k (1 + fraction).
func (b *Builder) splitExp(x Value) (k, fraction Value) {
	k = b.round(x, math.Log2E)
	r := b.Do(NegMulAdd, k, b.Const(ln2Low), b.Do(NegMulAdd, k, b.Const(ln2High), x))
	return k, b.Do(Mul, r, b.polynomial(r, 13, func(i int) float64 { return 1 / factorial(i+1) }))
}

// round returns the integer nearest to x*factor.
func (b *Builder) round(x Value, factor float64) Value {
	return b.Do(Sub, b.Do(MulAdd, x, b.Const(factor), b.Const(rounder)), b.Const(rounder))
}

// twoTo returns 2^k for a whole k from -1022 to 1023.
func (b *Builder) twoTo(k Value) Value {
	return b.Indexed(ShiftLeft, 52, b.Do(Add, k, b.Const(rounder+1023)))
}

// polynomial sums coefficient(i) x^i over the first terms, by Horner's rule.
func (b *Builder) polynomial(x Value, terms int, coefficient func(i int) float64) Value {
	sum := b.Const(coefficient(terms - 1))
	for i := terms - 2; i >= 0; i-- {
		sum = b.Do(MulAdd, sum, x, b.Const(coefficient(i)))
	}
	return sum
}

func factorial(n int) float64 {
	product := 1.0
	for i := 2; i <= n; i++ {
		product *= float64(i)
	}
	return product
}
