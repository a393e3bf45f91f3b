// Package neon writes arm64 vector code of two lanes for package jit.
//
// The encodings are those of the Arm Architecture Reference Manual for A-profile,
// chapter C4. Pointer number i lives in register xi.
package neon

import (
	"encoding/binary"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/jit"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// Target returns a target for programs of two lanes.
func Target(int) jit.Target { return &target{} }

type target struct{ code []byte }

// The registers that the target keeps for itself.
const (
	farOffset = 16 // x16: an offset that no instruction has room for
	working   = 30 // v30: a mask, or a sum on its way
	fetched   = 31 // v31: an operand from memory
)

// Instructions with their register fields empty. The vector ones work on two 64-bit lanes.
const (
	fadd, fsub, fmul, fdiv = 0x4e60d400, 0x4ee0d400, 0x6e60dc00, 0x6e60fc00
	fmla, fmls             = 0x4e60cc00, 0x4ee0cc00
	fneg, fsqrt, fcmgt     = 0x6ee0f800, 0x6ee1f800, 0x6ee0e400
	and, bic, orr, eor     = 0x4e201c00, 0x4e601c00, 0x4ea01c00, 0x6e201c00
	bsl, shl, ushr         = 0x6e601c00, 0x4f005400, 0x6f000400
	ld1r, addVector        = 0x4d40cc00, 0x4ee08400

	ldrVector, ldrVectorFar = 0x3dc00000, 0x3ce06800
	strVector, strVectorFar = 0x3d800000, 0x3ca06800
	ldrWord, ldrWordFar     = 0xb9400000, 0xb8606800

	add, addImmediate, subsImmediate = 0x8b000000, 0x91000000, 0xf1000000
	movz, movn, movk                 = 0xd2800000, 0x92800000, 0xf2800000
	bne, beq, branch, ret            = 0x54000001, 0x54000000, 0x14000000, 0xd65f03c0
)

var binaryOps = map[vec.Op]uint32{
	vec.Add: fadd, vec.Sub: fsub, vec.Mul: fmul, vec.Div: fdiv, vec.And: and, vec.Or: orr, vec.Xor: eor, vec.AddBits: addVector,
}

// emit writes an instruction with its fields Rd, Rn and Rm.
func (t *target) emit(instruction uint32, d, n, m int) {
	t.code = binary.LittleEndian.AppendUint32(t.code, instruction|uint32(m<<16|n<<5|d))
}

func (t *target) move(dst, src int) {
	if dst != src {
		t.emit(orr, dst, src, src)
	}
}

// set takes a value of 32 bits, with its sign.
func (t *target) set(dst, value int) {
	const upperHalf = 1 << 21
	if value < 0 {
		t.emit(movn|uint32(uint16(^value))<<5, dst, 0, 0)
	} else {
		t.emit(movz|uint32(uint16(value))<<5, dst, 0, 0)
	}
	if high := value >> 16; high != 0 && high != -1 {
		t.emit(movk|upperHalf|uint32(uint16(high))<<5, dst, 0, 0)
	}
}

// access writes a load or a store of so many bytes, in its near form if the offset fits.
func (t *target) access(near, far uint32, size, register int, place jit.Operand) {
	if units := place.Offset / size; place.Offset%size == 0 && units >= 0 && units < 1<<12 {
		t.emit(near|uint32(units)<<10, register, int(place.Base), 0)
		return
	}
	t.set(farOffset, place.Offset)
	t.emit(far, register, int(place.Base), farOffset)
}

// fetch returns a register that holds an operand, since arithmetic cannot read memory.
func (t *target) fetch(o jit.Operand) int {
	if !o.Memory {
		return o.Register
	}
	t.Load(fetched, o)
	return fetched
}

func (t *target) Code() []byte   { return t.code }
func (t *target) Registers() int { return working }

func (t *target) Load(dst int, src jit.Operand) {
	if src.Memory {
		t.access(ldrVector, ldrVectorFar, 16, dst, src)
	} else {
		t.move(dst, src.Register)
	}
}

func (t *target) Store(dst jit.Operand, src int) { t.access(strVector, strVectorFar, 16, src, dst) }

func (t *target) Broadcast(dst int, src jit.Operand) {
	if src.Offset != 0 {
		t.Point(farOffset, src.Base, src.Offset)
		src.Base = farOffset
	}
	t.emit(ld1r, dst, int(src.Base), 0)
}

func (t *target) Apply(op vec.Op, dst, a int, operand jit.Operand) {
	switch b := t.fetch(operand); op {
	case vec.Sqrt:
		t.emit(fsqrt, dst, a, 0)
	case vec.Less:
		t.emit(fcmgt, dst, b, a)
	case vec.AndNot:
		t.emit(bic, dst, b, a)
	case vec.Min, vec.Max: // fmin and fmax treat NaN and the sign of zero otherwise
		if op == vec.Min {
			t.emit(fcmgt, working, b, a)
		} else {
			t.emit(fcmgt, working, a, b)
		}
		t.emit(bsl, working, a, b)
		t.move(dst, working)
	default:
		t.emit(binaryOps[op], dst, a, b)
	}
}

func (t *target) Shift(op vec.Op, dst, a, count int) {
	if op == vec.ShiftLeft {
		t.emit(shl, dst, a, 64+count)
	} else {
		t.emit(ushr, dst, a, 128-count)
	}
}

func (t *target) FuseIntoAddend(op vec.Op, dst, a int, operand jit.Operand) {
	switch b := t.fetch(operand); op {
	case vec.MulAdd:
		t.emit(fmla, dst, a, b)
	case vec.NegMulAdd:
		t.emit(fmls, dst, a, b)
	default: // MulSub
		t.emit(fneg, working, dst, 0)
		t.emit(fmla, working, a, b)
		t.move(dst, working)
	}
}

func (t *target) FuseIntoFactor(op vec.Op, dst, b int, c jit.Operand) {
	t.Load(working, c)
	t.FuseIntoAddend(op, working, dst, jit.Operand{Register: b})
	t.move(dst, working)
}

func (t *target) Point(dst, base jit.Pointer, offset int) {
	if offset >= 0 && offset < 1<<12 {
		t.emit(addImmediate|uint32(offset)<<10, int(dst), int(base), 0)
		return
	}
	t.set(farOffset, offset)
	t.emit(add, int(dst), int(base), farOffset)
}

func (t *target) Add(dst, src jit.Pointer)       { t.emit(add, int(dst), int(dst), int(src)) }
func (t *target) Set(dst jit.Pointer, value int) { t.set(int(dst), value) }

func (t *target) Read(dst jit.Pointer, entry jit.Operand) {
	t.access(ldrWord, ldrWordFar, 4, int(dst), entry)
}

func (t *target) FindNeighbour(entry jit.Operand) {
	t.Read(jit.Neighbour, entry)
	t.Add(jit.Neighbour, jit.WalkArray)
}

func (t *target) Repeat(counter jit.Pointer, body func()) {
	const nearBits, farBits = 19, 26
	top := len(t.code)
	body()
	t.emit(subsImmediate|1<<10, int(counter), int(counter), 0)
	back := (top - len(t.code)) / 4
	if back >= -1<<(nearBits-1) {
		t.emit(bne|uint32(back&(1<<nearBits-1))<<5, 0, 0, 0)
		return
	}
	t.emit(beq|2<<5, 0, 0, 0)
	t.emit(branch|uint32((back-1)&(1<<farBits-1)), 0, 0, 0)
}

func (t *target) Return() { t.emit(ret, 0, 0, 0) }
