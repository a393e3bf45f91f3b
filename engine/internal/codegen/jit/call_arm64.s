//go:build unix

#include "textflag.h"

// func call(entry *byte, data, slots *float64, list *uint32, table *float64, times int)
// The registers are those of package neon.
TEXT ·call(SB), NOSPLIT, $16-48
	MOVD entry+0(FP), R16
	MOVD data+8(FP), R0
	MOVD slots+16(FP), R1
	MOVD list+24(FP), R2
	MOVD table+32(FP), R3
	MOVD times+40(FP), R4
	CALL (R16)
	RET
