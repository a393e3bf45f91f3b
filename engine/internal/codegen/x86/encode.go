package x86

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// gpr is a general-purpose register, by its number in the encoding.
type gpr uint8

const (
	rax gpr = 0
	rcx gpr = 1
	rdx gpr = 2
	rbx gpr = 3
	rsi gpr = 6
	rdi gpr = 7
	r8  gpr = 8
	r9  gpr = 9
	r10 gpr = 10
	r11 gpr = 11
	r12 gpr = 12
	r13 gpr = 13
	r14 gpr = 14
	r15 gpr = 15
)

// operand is what the r/m field names: a register, or memory at base + disp, and + rax if indexed.
type operand struct {
	memory  bool
	reg     int // the register, or the base
	disp    int
	indexed bool
}

func direct[R gpr | int](r R) operand { return operand{reg: int(r)} }
func at(base gpr, disp int) operand   { return operand{memory: true, reg: int(base), disp: disp} }

// opcode is a vector instruction in its VEX and EVEX forms (Intel SDM vol. 2, chapter 2).
type opcode struct {
	table  byte // 1 for 0F, 2 for 0F38, 3 for 0F3A
	prefix byte // 1 for 66, 2 for F3, 3 for F2
	code   byte
	vexW   byte // EVEX.W is 1 throughout
}

var (
	vmovupdLoad  = opcode{1, 1, 0x10, 0}
	vmovupdStore = opcode{1, 1, 0x11, 0}
	vsqrtpd      = opcode{1, 1, 0x51, 0}
	vandpd       = opcode{1, 1, 0x54, 0}
	vandnpd      = opcode{1, 1, 0x55, 0}
	vorpd        = opcode{1, 1, 0x56, 0}
	vxorpd       = opcode{1, 1, 0x57, 0}
	vaddpd       = opcode{1, 1, 0x58, 0}
	vmulpd       = opcode{1, 1, 0x59, 0}
	vsubpd       = opcode{1, 1, 0x5c, 0}
	vminpd       = opcode{1, 1, 0x5d, 0}
	vdivpd       = opcode{1, 1, 0x5e, 0}
	vmaxpd       = opcode{1, 1, 0x5f, 0}
	vpshiftq     = opcode{1, 1, 0x73, 0}
	vpaddq       = opcode{1, 1, 0xd4, 0}
	vcmppd       = opcode{1, 1, 0xc2, 0}
	vpmovm2q     = opcode{2, 2, 0x38, 0}
	vpbroadcastq = opcode{2, 1, 0x59, 0}
	vfmadd213pd  = opcode{2, 1, 0xa8, 1}
	vfmsub213pd  = opcode{2, 1, 0xaa, 1}
	vfnmadd213pd = opcode{2, 1, 0xac, 1}
	vfmadd231pd  = opcode{2, 1, 0xb8, 1}
	vfmsub231pd  = opcode{2, 1, 0xba, 1}
	vfnmadd231pd = opcode{2, 1, 0xbc, 1}
	vunpcklpd    = opcode{1, 1, 0x14, 0}
	vunpckhpd    = opcode{1, 1, 0x15, 0}
	vpermpd      = opcode{3, 1, 0x01, 1}
	vperm2f128   = opcode{3, 1, 0x06, 0} // VEX only
	vshuff64x2   = opcode{3, 1, 0x23, 0} // EVEX only
	vinsertf128  = opcode{3, 1, 0x18, 0} // vinsertf64x2 in EVEX
	vinsertf64x4 = opcode{3, 1, 0x1a, 0} // EVEX only
)

// oneLane returns the form of op that reads only the first lane. Operations on bits have none.
func (op opcode) oneLane() (opcode, bool) {
	switch op {
	case vmovupdLoad, vmovupdStore, vsqrtpd, vaddpd, vmulpd, vsubpd, vminpd, vdivpd, vmaxpd, vcmppd:
		op.prefix = 3
	case vfmadd213pd, vfmsub213pd, vfnmadd213pd, vfmadd231pd, vfmsub231pd, vfnmadd231pd:
		op.code++
	default:
		return op, false
	}
	return op, true
}

// The reg field picks the direction of vpshiftq.
const (
	shiftRight = 2
	shiftLeft  = 6
)

// encoder appends machine code.
type encoder struct {
	code  []byte
	evex  bool
	width int // of a vector, in bytes
}

// vector encodes op with reg, vvvv and r/m operands. An unused vvvv is 0.
func (e *encoder) vector(op opcode, reg, vvvv int, rm operand) { e.masked(op, 0, reg, vvvv, rm) }

// masked is vector for only the lanes in a mask register, or for all if that is 0.
func (e *encoder) masked(op opcode, mask byte, reg, vvvv int, rm operand) {
	// EVEX counts a one-byte displacement in units of what is read.
	unit := max(e.width, 16)
	length := byte(bits.TrailingZeros(uint(unit / 16)))
	if op == vpbroadcastq {
		unit = 8
	} else if one, ok := op.oneLane(); ok && e.width == 8 && (op != vmovupdLoad || rm.memory) {
		op, unit = one, 8
	}
	notBit := func(r, n int) byte { return byte(^r >> n & 1) }
	first := notBit(reg, 3)<<7 | notBit(rm.reg, 4)<<6 | notBit(rm.reg, 3)<<5 | op.table
	second := byte(^vvvv&15)<<3 | op.prefix
	if !e.evex {
		e.code = append(e.code, 0xc4, first, op.vexW<<7|second|length<<2, op.code)
		e.modRM(reg, rm, 1)
		return
	}
	e.code = append(e.code, 0x62, first|notBit(reg, 4)<<4, 0x84|second, length<<5|notBit(vvvv, 4)<<3|mask, op.code)
	e.modRM(reg, rm, unit)
}

func (e *encoder) load(dst int, src operand)  { e.vector(vmovupdLoad, dst, 0, src) }
func (e *encoder) store(dst operand, src int) { e.vector(vmovupdStore, src, 0, dst) }

func (e *encoder) shift(direction, dst, src, count int) {
	e.vector(vpshiftq, direction, dst, direct(src))
	e.code = append(e.code, byte(count))
}

func (e *encoder) sqrt(dst, a int) {
	if e.width == 8 { // this form takes its upper lane from a register, and would wait for any other
		e.vector(vsqrtpd, dst, a, direct(a))
	} else {
		e.vector(vsqrtpd, dst, 0, direct(a))
	}
}

// less sets dst to all ones where a < b.
func (e *encoder) less(dst, a int, b operand) {
	const lessQuiet, k1 = 0x11, 1
	if !e.evex {
		e.vector(vcmppd, dst, a, b)
		e.code = append(e.code, lessQuiet)
		return
	}
	e.vector(vcmppd, k1, a, b)
	e.code = append(e.code, lessQuiet)
	e.vector(vpmovm2q, dst, 0, direct(k1))
}

func (e *encoder) modRM(reg int, rm operand, unit int) {
	const needsSIB, needsDisp = 4, 5 // low bits of the bases rsp and r12, rbp and r13
	fields := byte(reg&7)<<3 | byte(rm.reg&7)
	short := rm.disp / unit
	var disp []byte
	switch {
	case !rm.memory:
		fields |= 0xc0
	case rm.disp == 0 && rm.reg&7 != needsDisp:
	case rm.disp%unit == 0 && short >= math.MinInt8 && short <= math.MaxInt8:
		fields, disp = fields|0x40, []byte{byte(short)}
	default:
		fields, disp = fields|0x80, binary.LittleEndian.AppendUint32(nil, uint32(rm.disp))
	}
	switch {
	case rm.indexed:
		e.code = append(e.code, fields&^7|needsSIB, byte(rax)<<3|fields&7)
	case rm.memory && rm.reg&7 == needsSIB:
		e.code = append(e.code, fields, 0x24)
	default:
		e.code = append(e.code, fields)
	}
	e.code = append(e.code, disp...)
}

// scalar encodes a general-purpose instruction, on 64 bits if wide and on 32 if not.
func (e *encoder) scalar(wide bool, code byte, reg gpr, rm operand) {
	rex := 0x40 | byte(reg>>3)<<2 | byte(rm.reg>>3)
	if wide {
		rex |= 8
	}
	e.code = append(e.code, rex, code)
	e.modRM(int(reg), rm, 1)
}

func (e *encoder) lea(dst, base gpr, disp int) { e.scalar(true, 0x8d, dst, at(base, disp)) }
func (e *encoder) load32(dst gpr, src operand) { e.scalar(false, 0x8b, dst, src) }

func (e *encoder) add(dst, src gpr) { e.scalar(true, 0x03, dst, direct(src)) }

func (e *encoder) set(dst gpr, value int) {
	e.scalar(false, 0xc7, 0, direct(dst))
	e.code = binary.LittleEndian.AppendUint32(e.code, uint32(value))
}

// repeat runs body as many times as counter says, which must be once or more.
func (e *encoder) repeat(counter gpr, body func()) {
	top := len(e.code)
	body()
	e.scalar(true, 0xff, 1, direct(counter)) // dec
	e.code = append(e.code, 0x0f, 0x85)      // jnz
	e.code = binary.LittleEndian.AppendUint32(e.code, uint32(top-len(e.code)-4))
}

// ret clears the upper halves of the vector registers, as Go's SSE code expects, and returns.
func (e *encoder) ret() { e.code = append(e.code, 0xc5, 0xf8, 0x77, 0xc3) }
