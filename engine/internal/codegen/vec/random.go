package vec

import "math"

// Threefry returns 128 random bits for a counter and a key: Threefry-2x64 with 13 rounds, the fewest that
// pass the Crush tests (Salmon, Moraes, Dror and Shaw 2011). It has no state, so any step of any node can be drawn at any time.
func (b *Builder) Threefry(counter, key [2]Value) [2]Value {
	const rounds, parity = 13, 0x1bd11bdaa9fc1a22
	keys := [3]Value{key[0], key[1], b.Do(Xor, b.Do(Xor, key[0], key[1]), b.bits(parity))}
	x, y := b.Do(AddBits, counter[0], keys[0]), b.Do(AddBits, counter[1], keys[1])
	for round := range rounds {
		turn := [...]int{16, 42, 12, 31, 16, 32, 24, 21}[round%8]
		x = b.Do(AddBits, x, y)
		y = b.Do(Xor, x, b.Do(Or, b.Indexed(ShiftLeft, turn, y), b.Indexed(ShiftRight, 64-turn, y)))
		if k := (round + 1) / 4; round%4 == 3 {
			x, y = b.Do(AddBits, x, keys[k%3]), b.Do(AddBits, b.Do(AddBits, y, keys[(k+1)%3]), b.bits(uint64(k)))
		}
	}
	return [2]Value{x, y}
}

// Normal returns one of the two independent normal deviates that Box and Muller's method makes of some random bits.
func (b *Builder) Normal(bits [2]Value, which int) Value {
	oneToTwo := func(x Value) Value { return b.Do(Or, b.Indexed(ShiftRight, 12, x), b.Const(1)) }
	radius := b.Do(Sqrt, b.Do(Mul, b.Const(-2), b.Log(b.Do(Sub, b.Const(2), oneToTwo(bits[0])))))
	return b.Do(Mul, radius, b.shiftedSine(b.Do(Mul, oneToTwo(bits[1]), b.Const(2*math.Pi)), float64(which)/2))
}
