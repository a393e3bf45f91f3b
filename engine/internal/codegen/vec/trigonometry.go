package vec

// Each count of terms brings a Taylor series below rounding on its interval. The leading term is not counted.
const (
	sineTerms       = 9  // of sin, cos and sinh, up to 1
	arcsineTerms    = 24 // up to 1/2
	arctangentTerms = 26 // up to 1/2
)

// Tan returns the tangent of x, for |x| up to about 1e15.
func (b *Builder) Tan(x Value) Value {
	// x = quarters π/2 + r + rLow, with |r| ≤ π/4.
	one := b.Const(1)
	quarters := b.round(x, 2/piHigh)
	rough := b.Do(NegMulAdd, quarters, b.Const(piHigh/2), x)
	r := b.Do(NegMulAdd, quarters, b.Const(piLow/2), rough)
	rLow := b.Do(NegMulAdd, quarters, b.Const(piLow/2), b.Do(Sub, rough, r))

	square := b.Do(Mul, r, r)
	sineTail := b.oddTail(r, sineTerms, func(i int) float64 { return alternating(i) / factorial(2*i+1) })
	sine, sineLow := b.exactSum(r, b.Do(Add, sineTail, rLow))
	series := b.polynomial(square, sineTerms, func(i int) float64 { return alternating(i+1) / factorial(2*i+2) })
	cosine, cosineLow := b.exactSum(one, b.Do(MulSub, square, series, b.Do(Mul, r, rLow)))

	// After an odd number of quarter turns, tan x = -cos r/sin r.
	sign := b.Indexed(ShiftLeft, 63, b.Do(Add, quarters, b.Const(rounder)))
	odd := b.Do(Less, b.Do(Or, sign, one), b.Const(0))
	top, topLow := b.choose(odd, cosine, sine), b.choose(odd, cosineLow, sineLow)
	bottom, bottomLow := b.choose(odd, sine, cosine), b.choose(odd, sineLow, cosineLow)
	inverse := b.Do(Div, one, bottom)
	quotient := b.Do(Mul, top, inverse)
	residual := b.Do(Add, b.Do(NegMulAdd, quotient, bottom, top), b.Do(NegMulAdd, quotient, bottomLow, topLow))
	return b.Do(Xor, b.Do(MulAdd, residual, inverse, quotient), sign)
}

// Atan returns the arctangent of x.
func (b *Builder) Atan(x Value) Value {
	// atan |x| is atan t, π/4 + atan t or π/2 + atan t, with t = |x|, (|x|-1)/(|x|+1) or -1/|x|.
	size, one, half := b.Abs(x), b.Const(1), b.Const(0.5)
	middle, far := b.Do(Less, half, size), b.Do(Less, b.Const(2), size)
	top := b.choose(far, b.Const(-1), b.Do(Sub, size, b.Do(And, middle, one)))
	t := b.Do(Div, top, b.choose(far, size, b.Do(Add, one, b.Do(And, middle, size))))
	quarters := b.Do(Add, b.Do(And, middle, half), b.Do(And, far, half))
	tail := b.oddTail(t, arctangentTerms, func(i int) float64 { return alternating(i) / float64(2*i+1) })
	return b.Do(Xor, b.angle(quarters, t, tail), b.signOf(x))
}

// Asin returns the arcsine of x.
func (b *Builder) Asin(x Value) Value {
	far, head, tail := b.splitArcsine(x)
	return b.Do(Xor, b.angle(b.Do(And, far, b.Const(1)), head, tail), b.signOf(x))
}

// Acos returns the arccosine of x.
func (b *Builder) Acos(x Value) Value {
	// acos x = π/2 - asin x. The right angles cancel before anything is rounded.
	far, head, tail := b.splitArcsine(x)
	one, flip := b.Const(1), b.signOf(b.Neg(x))
	quarters := b.Do(Add, one, b.Do(Xor, b.Do(And, far, one), flip))
	return b.angle(quarters, b.Do(Xor, head, flip), b.Do(Xor, tail, flip))
}

// splitArcsine writes asin |x| as head + tail, plus π/2 where the mask far is set.
// There, beyond 1/2, it uses asin |x| = π/2 - 2 asin √((1-|x|)/2).
func (b *Builder) splitArcsine(x Value) (far, head, tail Value) {
	size, half := b.Abs(x), b.Const(0.5)
	far = b.Do(Less, half, size)
	t := b.choose(far, b.Do(Sqrt, b.Do(NegMulAdd, half, size, half)), size)
	tail = b.oddTail(t, arcsineTerms, func(i int) float64 {
		coefficient := 1 / float64(2*i+1)
		for k := 1; k <= i; k++ {
			coefficient *= float64(2*k-1) / float64(2*k)
		}
		return coefficient
	})
	factor := b.choose(far, b.Const(-2), b.Const(1))
	return far, b.Do(Mul, factor, t), b.Do(Mul, factor, tail)
}

// Sinh returns the hyperbolic sine of x.
func (b *Builder) Sinh(x Value) Value {
	size, half := b.Abs(x), b.Const(0.5)
	e := b.Exp(size)
	// Below 1, the difference of the exponentials would lose digits.
	near := b.Do(Add, size, b.oddTail(size, sineTerms, func(i int) float64 { return 1 / factorial(2*i+1) }))
	far := b.Do(MulSub, half, e, b.Do(Div, half, e))
	return b.Do(Xor, b.choose(b.Do(Less, size, b.Const(1)), near, far), b.signOf(x))
}

// Cosh returns the hyperbolic cosine of x.
func (b *Builder) Cosh(x Value) Value {
	e, half := b.Exp(b.Abs(x)), b.Const(0.5)
	return b.Do(MulAdd, half, e, b.Do(Div, half, e))
}

// angle returns quarters π/2 + head + tail, for a tail that is much the smallest.
func (b *Builder) angle(quarters, head, tail Value) Value {
	sum, low := b.exactSum(b.Do(Mul, quarters, b.Const(piHigh/2)), head)
	return b.Do(Add, sum, b.Do(Add, low, b.Do(MulAdd, quarters, b.Const(piLow/2), tail)))
}

// oddTail sums coefficient(i) x^(2i+1) for i from 1 to terms.
func (b *Builder) oddTail(x Value, terms int, coefficient func(i int) float64) Value {
	square := b.Do(Mul, x, x)
	return b.Do(Mul, b.Do(Mul, x, square), b.polynomial(square, terms, func(i int) float64 { return coefficient(i + 1) }))
}

// exactSum returns large + small, and what rounding took from it. It needs |large| ≥ |small|, or large = 0.
func (b *Builder) exactSum(large, small Value) (sum, low Value) {
	sum = b.Do(Add, large, small)
	return sum, b.Do(Add, b.Do(Sub, large, sum), small)
}

// alternating returns (-1)^i.
func alternating(i int) float64 { return float64(1 - i%2*2) }
