package vec

import "math"

const (
	// Constants as a float64 value and the remainder, as for ln2High.
	log2EHigh   = 0x1.71547652b82fep0
	log2ELow    = math.Log2E - log2EHigh
	log10EHigh  = 0x1.bcb7b1526e50ep-2
	log10ELow   = math.Log10E - log10EHigh
	log10Of2    = 0x1.34413509f79ffp-2
	log10Of2Low = math.Ln2/math.Ln10 - log10Of2

	// artanhTerms brings the series of artanh s below rounding for |s| ≤ 3 - 2√2.
	artanhTerms = 11
)

// Log returns the natural logarithm of x.
func (b *Builder) Log(x Value) Value {
	exponent, _, s := b.splitLog(x)
	series := b.polynomial(b.Do(Mul, s, s), artanhTerms, func(i int) float64 { return 2 / float64(2*i+1) })
	return b.guardLog(x, b.Do(MulAdd, exponent, b.Const(ln2High), b.Do(MulAdd, s, series, b.Do(Mul, exponent, b.Const(ln2Low)))))
}

// Log2 returns the logarithm of x to base 2. It is exact at powers of 2.
func (b *Builder) Log2(x Value) Value {
	exponent, rest := b.scaledLog(x, log2EHigh, log2ELow)
	return b.guardLog(x, b.Do(Add, exponent, rest))
}

// Log10 returns the logarithm of x to base 10. It is exact at powers of 10.
func (b *Builder) Log10(x Value) Value {
	exponent, rest := b.scaledLog(x, log10EHigh, log10ELow)
	return b.guardLog(x, b.Do(MulAdd, exponent, b.Const(log10Of2), b.Do(MulAdd, exponent, b.Const(log10Of2Low), rest)))
}

// scaledLog returns the exponent of x = 2^exponent m, and (high + low) log m.
func (b *Builder) scaledLog(x Value, high, low float64) (exponent, rest Value) {
	exponent, f, s := b.splitLog(x)
	// Since 2s = f - s f, log m = f + s (2s²/3 + 2s⁴/5 + ... - f), whose leading term is exact.
	square := b.Do(Mul, s, s)
	series := b.polynomial(square, artanhTerms-1, func(i int) float64 { return 2 / float64(2*i+3) })
	tail := b.Do(Mul, s, b.Do(MulSub, square, series, f))
	return exponent, b.Do(MulAdd, f, b.Const(high), b.Do(MulAdd, tail, b.Const(high), b.Do(Mul, f, b.Const(low))))
}

// splitLog writes a positive x as 2^exponent m, with m from 1/√2 to √2.
// It returns f = m - 1 and s = (m-1)/(m+1), for which log m = 2 artanh s.
func (b *Builder) splitLog(x Value) (exponent, f, s Value) {
	one, subnormal := b.Const(1), b.belowNormal(x)
	normal := b.Do(Mul, x, b.choose(subnormal, b.Const(0x1p54), one))
	exponent = b.Do(Sub, b.Do(Or, b.Indexed(ShiftRight, 52, normal), b.Const(0x1p52)), b.Const(0x1p52+1023))
	mantissa := b.Do(Or, b.Do(And, normal, b.bits(1<<52-1)), one)
	high := b.Do(Less, b.Const(math.Sqrt2), mantissa)
	mantissa = b.Do(NegMulAdd, mantissa, b.Do(And, high, b.Const(0.5)), mantissa)
	exponent = b.Do(Sub, b.Do(Add, exponent, b.Do(And, high, one)), b.Do(And, subnormal, b.Const(54)))
	f = b.Do(Sub, mantissa, one)
	return exponent, f, b.Do(Div, f, b.Do(Add, mantissa, one))
}

// guardLog returns the result where x is positive and finite, and elsewhere what any logarithm of x is.
func (b *Builder) guardLog(x, result Value) Value {
	zero := b.Const(0)
	regular := b.Do(And, b.Do(Less, zero, x), b.Do(Less, x, b.Const(math.Inf(1))))
	// A set mask is itself a NaN, which is the answer below zero.
	special := b.Do(Or, b.Do(Less, x, zero), b.choose(b.belowNormal(x), b.Const(math.Inf(-1)), x))
	return b.choose(regular, result, special)
}

func (b *Builder) belowNormal(x Value) Value { return b.Do(Less, x, b.Const(0x1p-1022)) }
