package x86

import (
	"encoding/hex"
	"testing"
)

// The bytes are those of the GNU assembler for the instruction named.
func TestEncodingsMatchAnAssembler(t *testing.T) {
	indexed := at(r15, 128)
	indexed.indexed = true
	for _, c := range []struct {
		text  string
		evex  bool
		width int
		emit  func(*encoder)
		want  string
	}{
		{"vaddpd zmm17, zmm2, zmm29", true, 64, func(e *encoder) { e.vector(vaddpd, 17, 2, direct(29)) }, "6281ed4858cd"},
		{"vaddpd zmm1, zmm1, [r15+rax+128]", true, 64, func(e *encoder) { e.vector(vaddpd, 1, 1, indexed) }, "62d1f548584c0702"},
		{"vmovupd zmm9, [r12]", true, 64, func(e *encoder) { e.load(9, at(r12, 0)) }, "6251fd48100c24"},
		{"vmovupd [r8+9600], zmm31", true, 64, func(e *encoder) { e.store(at(r8, 9600), 31) }, "6241fd4811b880250000"},
		{"vmovupd [rbx-32], ymm20", true, 32, func(e *encoder) { e.store(at(rbx, -32), 20) }, "62e1fd281163ff"},
		{"vfnmadd231pd xmm16, xmm24, [r13]", true, 16, func(e *encoder) { e.vector(vfnmadd231pd, 16, 24, at(r13, 0)) }, "62c2bd00bc4500"},
		{"vpbroadcastq zmm3, [r10+24]", true, 64, func(e *encoder) { e.vector(vpbroadcastq, 3, 0, at(r10, 24)) }, "62d2fd48595a03"},
		{"vpsllq zmm18, zmm9, 52", true, 64, func(e *encoder) { e.shift(shiftLeft, 18, 9, 52) }, "62d1ed4073f134"},
		{"vcmppd k1, zmm1, zmm2, 17; vpmovm2q zmm19, k1", true, 64, func(e *encoder) { e.less(19, 1, direct(2)) }, "62f1f548c2ca1162e2fe4838d9"},
		{"vfmadd213pd ymm12, ymm3, [rbx+4096]", false, 32, func(e *encoder) { e.vector(vfmadd213pd, 12, 3, at(rbx, 4096)) }, "c462e5a8a300100000"},
		{"vdivpd xmm0, xmm15, xmm8", false, 16, func(e *encoder) { e.vector(vdivpd, 0, 15, direct(8)) }, "c4c1015ec0"},
		{"vpsrlq ymm2, ymm11, 52", false, 32, func(e *encoder) { e.shift(shiftRight, 2, 11, 52) }, "c4c16d73d334"},
		{"vaddsd xmm17, xmm2, [rbx+24]", true, 8, func(e *encoder) { e.vector(vaddpd, 17, 2, at(rbx, 24)) }, "62e1ef08584b03"},
		{"vandpd xmm17, xmm2, [rbx+24]", true, 8, func(e *encoder) { e.vector(vandpd, 17, 2, at(rbx, 24)) }, "62e1ed08548b18000000"},
		{"vfmadd231sd xmm1, xmm2, [r8]", false, 8, func(e *encoder) { e.vector(vfmadd231pd, 1, 2, at(r8, 0)) }, "c4c2e9b908"},
		{"vsqrtsd xmm1, xmm9, xmm9", false, 8, func(e *encoder) { e.sqrt(1, 9) }, "c4c13351c9"},
		{"vpermpd zmm4{k2}, zmm1, 0x4e", true, 64, func(e *encoder) { e.shuffle(vpermpd, 2, 4, 0, 1, 0x4e) }, "62f3fd4a01e14e"},
		{"vinsertf64x4 zmm0, zmm0, ymm4, 1", true, 64, func(e *encoder) { e.shuffle(vinsertf64x4, 0, 0, 0, 4, 1) }, "62f3fd481ac401"},
		{"vperm2f128 ymm4, ymm0, ymm2, 0x31", false, 32, func(e *encoder) { e.shuffle(vperm2f128, 0, 4, 0, 2, 0x31) }, "c4e37d06e231"},
		{"lea r8, [r8+192]", false, 32, func(e *encoder) { e.lea(r8, r8, 192) }, "4d8d80c0000000"},
		{"mov eax, [r9+4]", false, 32, func(e *encoder) { e.load32(rax, at(r9, 4)) }, "418b4104"},
		{"1: dec r11; {disp32} jnz 1b", false, 32, func(e *encoder) { e.repeat(r11, func() {}) }, "49ffcb0f85f7ffffff"},
	} {
		e := &encoder{evex: c.evex, width: c.width}
		c.emit(e)
		if got := hex.EncodeToString(e.code); got != c.want {
			t.Errorf("%s: got %s, want %s", c.text, got, c.want)
		}
	}
}
