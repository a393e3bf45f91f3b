// Package x86 writes AVX2 and AVX-512 code for package jit.
package x86

import (
	"golang.org/x/sys/cpu"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/jit"
	"github.com/turingsweep/turingsweep/engine/internal/codegen/vec"
)

// HasAVX2 reports whether this processor runs programs of up to 4 lanes.
func HasAVX2() bool { return cpu.X86.HasAVX2 && cpu.X86.HasFMA }

// HasAVX512 reports whether this processor runs programs of up to 8 lanes with 32 registers.
func HasAVX512() bool {
	return HasAVX2() && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL
}

// AVX2 returns a target of so many lanes.
func AVX2(lanes int) jit.Shuffler { return &target{encoder{width: 8 * lanes}} }

// AVX512 returns a target of so many lanes.
func AVX512(lanes int) jit.Shuffler { return &target{encoder{evex: true, width: 8 * lanes}} }

type target struct{ encoder }

// pointers leaves rsp and rbp alone, as Go needs. Go restores r14 itself.
var pointers = [...]gpr{
	jit.DataStart: rdi, jit.SlotStart: rbx, jit.ListStart: rsi, jit.TableStart: rdx, jit.TimesLeft: rcx,
	jit.NodeData: r8, jit.ListCursor: r9, jit.TableRow: r10, jit.NodesLeft: r11,
	jit.WalkCursor: r12, jit.WalkLeft: r13, jit.WalkWeight: r14, jit.WalkArray: r15,
	jit.Neighbour: r15, // indexed by rax
}

var binaryOps = map[vec.Op]opcode{
	vec.Add: vaddpd, vec.Sub: vsubpd, vec.Mul: vmulpd, vec.Div: vdivpd, vec.Min: vminpd, vec.Max: vmaxpd,
	vec.And: vandpd, vec.AndNot: vandnpd, vec.Or: vorpd, vec.Xor: vxorpd, vec.AddBits: vpaddq,
}

var fusedOps = map[vec.Op]struct{ intoFactor, intoAddend opcode }{
	vec.MulAdd:    {vfmadd213pd, vfmadd231pd},
	vec.MulSub:    {vfmsub213pd, vfmsub231pd},
	vec.NegMulAdd: {vfnmadd213pd, vfnmadd231pd},
}

func rm(o jit.Operand) operand {
	if !o.Memory {
		return direct(o.Register)
	}
	return operand{memory: true, reg: int(pointers[o.Base]), disp: o.Offset, indexed: o.Base == jit.Neighbour}
}

func (t *target) Code() []byte { return t.code }

func (t *target) Registers() int {
	if t.evex {
		return 32
	}
	return 16
}

func (t *target) Load(dst int, src jit.Operand)      { t.load(dst, rm(src)) }
func (t *target) Store(dst jit.Operand, src int)     { t.store(rm(dst), src) }
func (t *target) Broadcast(dst int, src jit.Operand) { t.vector(vpbroadcastq, dst, 0, rm(src)) }

func (t *target) Apply(op vec.Op, dst, a int, b jit.Operand) {
	switch op {
	case vec.Sqrt:
		t.sqrt(dst, a)
	case vec.Less:
		t.less(dst, a, rm(b))
	default:
		t.vector(binaryOps[op], dst, a, rm(b))
	}
}

func (t *target) Shift(op vec.Op, dst, a, count int) {
	if op == vec.ShiftLeft {
		t.shift(shiftLeft, dst, a, count)
	} else {
		t.shift(shiftRight, dst, a, count)
	}
}

func (t *target) FuseIntoAddend(op vec.Op, dst, a int, b jit.Operand) {
	t.vector(fusedOps[op].intoAddend, dst, a, rm(b))
}

func (t *target) FuseIntoFactor(op vec.Op, dst, b int, c jit.Operand) {
	t.vector(fusedOps[op].intoFactor, dst, b, rm(c))
}

func (t *target) Point(dst, base jit.Pointer, offset int) {
	t.lea(pointers[dst], pointers[base], offset)
}
func (t *target) Add(dst, src jit.Pointer)                { t.add(pointers[dst], pointers[src]) }
func (t *target) Set(dst jit.Pointer, value int)          { t.set(pointers[dst], value) }
func (t *target) Read(dst jit.Pointer, entry jit.Operand) { t.load32(pointers[dst], rm(entry)) }
func (t *target) FindNeighbour(entry jit.Operand)         { t.load32(rax, rm(entry)) }
func (t *target) Repeat(counter jit.Pointer, body func()) { t.repeat(pointers[counter], body) }
func (t *target) Return()                                 { t.ret() }
