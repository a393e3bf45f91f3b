package neon

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/turingsweep/turingsweep/engine/internal/codegen/jit"
)

// The kernel's tests run the other instructions, but no model of theirs has a loop of a megabyte.
func TestALongLoopEndsInAFarBranch(t *testing.T) {
	for length, want := range map[int][]uint32{
		2:       {0xf1000484, 0x54ffffa1},             // subs x4, x4, #1; b.ne .-12
		1 << 18: {0xf1000484, 0x54000040, 0x17fbfffe}, // subs x4, x4, #1; b.eq .+8; b .-0x100008
	} {
		target := &target{}
		target.Repeat(jit.TimesLeft, func() { target.code = make([]byte, 4*length) })
		var got []uint32
		for word := range slices.Chunk(target.code[4*length:], 4) {
			got = append(got, binary.LittleEndian.Uint32(word))
		}
		if !slices.Equal(got, want) {
			t.Errorf("after %d instructions got %x, want %x", length, got, want)
		}
	}
}
