package vec

// IsLess returns 1 if x < y, and else 0.
func (b *Builder) IsLess(x, y Value) Value { return b.Do(And, b.Do(Less, x, y), b.Const(1)) }

// IsLessEqual returns 1 if x ≤ y, and else 0.
func (b *Builder) IsLessEqual(x, y Value) Value {
	return b.Do(And, b.Do(AndNot, b.Do(Less, y, x), b.Do(And, b.isNumber(x), b.isNumber(y))), b.Const(1))
}

// IsEqual returns 1 if x = y, and else 0.
func (b *Builder) IsEqual(x, y Value) Value {
	return b.Do(AndNot, b.Do(Less, x, y), b.IsLessEqual(x, y))
}

// When returns x if the test is not zero, and else 0, whatever x is.
func (b *Builder) When(test, x Value) Value { return b.Do(AndNot, b.isZero(test), x) }

// Unless returns x if the test is zero, and else 0, whatever x is.
func (b *Builder) Unless(test, x Value) Value { return b.Do(And, b.isZero(test), x) }

// Sign returns -1 or 1 by the sign of x, or x itself if that is zero or NaN.
func (b *Builder) Sign(x Value) Value {
	return b.choose(b.Do(Less, b.Const(0), b.Abs(x)), b.Do(Or, b.signOf(x), b.Const(1)), x)
}

// Floor returns the greatest whole number that is not above x.
func (b *Builder) Floor(x Value) Value {
	// Every number from 2^52 on is whole, so adding it to a smaller one rounds that.
	size, whole := b.Abs(x), b.Const(0x1p52)
	nearest := b.Do(Or, b.Do(Sub, b.Do(Add, size, whole), whole), b.signOf(x))
	return b.choose(b.Do(Less, size, whole), b.Do(Sub, nearest, b.IsLess(x, nearest)), x)
}

// Mod returns x - y floor(x/y), rounded once. It needs a finite y, and |x/y| below 2^53.
func (b *Builder) Mod(x, y Value) Value {
	quotient := b.Floor(b.Do(Div, x, y))
	// Where x/y was rounded up to a whole number, the remainder has the wrong sign.
	excess := b.IsLess(b.Do(Xor, b.Do(NegMulAdd, quotient, y, x), b.signOf(y)), b.Const(0))
	return b.Do(NegMulAdd, b.Do(Sub, quotient, excess), y, x)
}

// signOf returns the sign bit of x.
func (b *Builder) signOf(x Value) Value { return b.Do(And, x, b.bits(signBit)) }

// isNumber returns a mask that is set unless x is NaN.
func (b *Builder) isNumber(x Value) Value { return b.Do(Less, b.Const(-1), b.Abs(x)) }

// isZero returns a mask that is set where |x| is below the least positive number.
func (b *Builder) isZero(x Value) Value { return b.Do(Less, b.Abs(x), b.bits(1)) }
