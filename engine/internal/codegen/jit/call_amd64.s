//go:build unix || windows

#include "textflag.h"

// func call(entry *byte, data, slots *float64, list *uint32, table *float64, times int)
// The registers are those of package x86.
TEXT ·call(SB), NOSPLIT, $8-48
	MOVQ entry+0(FP), AX
	MOVQ data+8(FP), DI
	MOVQ slots+16(FP), BX
	MOVQ list+24(FP), SI
	MOVQ table+32(FP), DX
	MOVQ times+40(FP), CX
	CALL AX
	RET
