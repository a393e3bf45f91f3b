package vec

import "math"

// Builder assembles a Pass, computing equal values once. Its zero value is empty.
type Builder struct {
	pass  Pass
	known map[Instr]Value
}

// Pass returns the instructions so far.
func (b *Builder) Pass() Pass { return b.pass }

// Emit appends an instruction, unless its value is already there.
func (b *Builder) Emit(in Instr) Value {
	if v, ok := b.known[in]; ok {
		return v
	}
	v := Value(len(b.pass))
	b.pass = append(b.pass, in)
	if in.Op.HasResult() {
		if b.known == nil {
			b.known = map[Instr]Value{}
		}
		b.known[in] = v
	}
	return v
}

// Do applies an operation that needs nothing but its arguments.
func (b *Builder) Do(op Op, args ...Value) Value { return b.Indexed(op, 0, args...) }

// Indexed applies an operation that takes an Index.
func (b *Builder) Indexed(op Op, index int, args ...Value) Value {
	in := Instr{Op: op, Index: index}
	copy(in.Args[:], args)
	return b.Emit(in)
}

// Const returns a number.
func (b *Builder) Const(v float64) Value { return b.bits(math.Float64bits(v)) }

// Slot returns a slot's value.
func (b *Builder) Slot(index int) Value { return b.Indexed(Slot, index) }

// Load returns this node's value in a column of an array.
func (b *Builder) Load(array, column int) Value {
	return b.Emit(Instr{Op: Load, Array: array, Index: column})
}

// Store sets this node's value in a column of an array.
func (b *Builder) Store(array, column int, v Value) {
	b.Emit(Instr{Op: Store, Array: array, Index: column, Args: [3]Value{v}})
}

const signBit = 1 << 63

// Abs returns |x|.
func (b *Builder) Abs(x Value) Value { return b.Do(And, x, b.bits(signBit-1)) }

// Neg returns -x.
func (b *Builder) Neg(x Value) Value { return b.Do(Xor, x, b.bits(signBit)) }

// Step returns 0, 1/2 or 1 by the sign of x.
func (b *Builder) Step(x Value) Value {
	zero, half := b.Const(0), b.Const(0.5)
	return b.Do(Sub, b.Do(Add, half, b.Do(And, b.Do(Less, zero, x), half)), b.Do(And, b.Do(Less, x, zero), half))
}

func (b *Builder) bits(bits uint64) Value { return b.Emit(Instr{Op: Const, Bits: bits}) }

// choose returns yes where the mask is set, and no elsewhere.
func (b *Builder) choose(mask, yes, no Value) Value {
	return b.Do(Or, b.Do(And, mask, yes), b.Do(AndNot, mask, no))
}
