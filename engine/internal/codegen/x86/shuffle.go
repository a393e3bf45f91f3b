package x86

import (
	"encoding/binary"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/jit"
)

// The mask registers that Enter fills. They pick the odd and the even pairs of lanes.
const (
	oddPairs  = 2
	evenPairs = 3
)

func (t *target) Lanes() int         { return t.width / 8 }
func (t *target) SetLanes(lanes int) { t.width = 8 * lanes }

func (t *target) Enter() {
	if t.evex {
		t.setMask(oddPairs, 0b11001100)
		t.setMask(evenPairs, 0b00110011)
	}
}

func (e *encoder) setMask(mask byte, lanes int) {
	e.set(rax, lanes)
	e.code = append(e.code, 0xc5, 0xf8, 0x92, 0xc0|mask<<3|byte(rax)) // kmovw
}

// shuffle encodes an instruction on registers whose last byte picks the lanes.
func (e *encoder) shuffle(op opcode, mask byte, dst, a, b int, choice byte) {
	e.masked(op, mask, dst, a, direct(b))
	e.code = append(e.code, choice)
}

func (t *target) Exchange(run, dst, a, b int, both bool) {
	t.interleave(run, dst, a, b, 0)
	if both {
		t.interleave(run, b, a, b, 1)
	}
}

// interleave sets dst to the even runs of a and b in turn, or to the odd runs. For those, dst must be b.
func (t *target) interleave(run, dst, a, b, odd int) {
	const swapPairs = 0x4e
	switch {
	case run == 1:
		t.vector([]opcode{vunpcklpd, vunpckhpd}[odd], dst, a, direct(b))
	case !t.evex:
		t.shuffle(vperm2f128, 0, dst, a, b, []byte{0x20, 0x31}[odd])
	case run == 4:
		t.shuffle(vshuff64x2, 0, dst, a, b, []byte{0x44, 0xee}[odd])
	case odd == 0:
		t.load(dst, direct(a))
		t.shuffle(vpermpd, oddPairs, dst, 0, b, swapPairs)
	default:
		t.shuffle(vpermpd, evenPairs, dst, 0, a, swapPairs)
	}
}

func (t *target) Join(dst, src int) {
	if t.width == 64 {
		t.shuffle(vinsertf64x4, 0, dst, dst, src, 1)
	} else {
		t.shuffle(vinsertf128, 0, dst, dst, src, 1)
	}
}

func (t *target) FindNeighbours(entry jit.Operand) {
	t.scalar(true, 0x8b, pointers[jit.WalkCursor], rm(entry))
	t.load32(rax, direct(pointers[jit.WalkCursor]))
}

func (t *target) NextNeighbour() {
	const shr = 5
	t.scalar(true, 0x8b, rax, direct(pointers[jit.WalkCursor]))
	t.scalar(true, 0xc1, shr, direct(rax))
	t.code = append(t.code, 32)
}

func (t *target) Call(start int) {
	t.code = append(t.code, 0xe8)
	t.code = binary.LittleEndian.AppendUint32(t.code, uint32(start-len(t.code)-4))
}

func (t *target) Leave() { t.code = append(t.code, 0xc3) }
