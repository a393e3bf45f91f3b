// The loops of loops.go, four numbers at a time.

#include "textflag.h"

#define UPDATE(offset, sum) \
	VMULPD  offset(DX)(AX*8), Y0, Y5; \
	VMULPD  offset(SI)(AX*8), Y1, Y6; \
	VADDPD  Y6, Y5, Y5;               \
	VMOVUPD offset(DI)(AX*8), Y6;     \
	VSUBPD  Y5, Y6, Y6;               \
	VMOVUPD Y6, offset(DI)(AX*8);     \
	VMULPD  Y6, Y2, Y5;               \
	VADDPD  offset(R9)(AX*8), Y5, Y5; \
	VMOVUPD Y5, offset(R9)(AX*8);     \
	VMULPD  offset(R8)(AX*8), Y6, Y6; \
	VADDPD  Y6, sum, sum

TEXT ·updateAVX(SB), NOSPLIT, $0-152
	MOVQ         row_base+0(FP), DI
	MOVQ         row_len+8(FP), CX
	MOVQ         v_base+24(FP), SI
	MOVQ         w_base+48(FP), DX
	MOVQ         u_base+72(FP), R8
	MOVQ         p_base+96(FP), R9
	VBROADCASTSD vi+120(FP), Y0
	VBROADCASTSD wi+128(FP), Y1
	VBROADCASTSD ui+136(FP), Y2
	VXORPD       Y3, Y3, Y3
	VXORPD       Y4, Y4, Y4
	XORQ         AX, AX
	JMP          test

next:
	UPDATE(0, Y3)
	UPDATE(32, Y4)
	ADDQ $8, AX

test:
	CMPQ    AX, CX
	JLT     next
	MOVQ    sums+144(FP), AX
	VMOVUPD Y3, (AX)
	VMOVUPD Y4, 32(AX)
	VZEROUPPER
	RET

// EACH does an operation on the four quarters of a panel's row, each of which has its register.
#define EACH(operation) \
	operation(0, Y0);  \
	operation(32, Y1); \
	operation(64, Y2); \
	operation(96, Y3)

#define CLEAR(offset, r) VXORPD r, r, r
#define LOAD(offset, r) VMOVUPD offset(DI), r
#define STORE(offset, r) VMOVUPD r, offset(DI)

#define GATHER(offset, along) \
	VMULPD offset(DI), Y4, Y5; \
	VADDPD Y5, along, along

#define SUBTRACT(offset, along) \
	VMULPD  along, Y4, Y5;  \
	VMOVUPD offset(DI), Y6; \
	VSUBPD  Y5, Y6, Y6;     \
	VMOVUPD Y6, offset(DI)

TEXT ·reflectAVX(SB), NOSPLIT, $0-32
	MOVQ rows+0(FP), DI
	MOVQ u_base+8(FP), SI
	MOVQ u_len+16(FP), CX
	XORQ AX, AX
	EACH(CLEAR)

gather:
	VBROADCASTSD (SI)(AX*8), Y4
	EACH(GATHER)
	ADDQ         $128, DI
	INCQ         AX
	CMPQ         AX, CX
	JLT          gather

	// Backwards, since the last rows are still in the cache.
subtract:
	SUBQ         $128, DI
	VBROADCASTSD -8(SI)(AX*8), Y4
	EACH(SUBTRACT)
	DECQ         AX
	JNZ          subtract
	VZEROUPPER
	RET

// TURN has the cosine in Y4 and the sine in Y5. It stores one row, and carries the next in a.
#define TURN(offset, a) \
	VMOVUPD offset(DI)(DX*1), Y6; \
	VMULPD  a, Y4, Y7;            \
	VMULPD  Y6, Y5, Y8;           \
	VADDPD  Y8, Y7, Y7;           \
	VMOVUPD Y7, offset(DI);       \
	VMULPD  Y6, Y4, Y6;           \
	VMULPD  a, Y5, a;             \
	VSUBPD  a, Y6, a

DATA one<>+0(SB)/8, $1.0
GLOBL one<>(SB), RODATA|NOPTR, $8

TEXT ·rotateAVX(SB), NOSPLIT, $0-32
	MOVQ         row+0(FP), DI
	MOVQ         tangent+8(FP), SI
	MOVQ         count+16(FP), CX
	MOVQ         direction+24(FP), BX
	MOVQ         BX, DX
	SHLQ         $7, DX
	VBROADCASTSD one<>(SB), Y9
	EACH(LOAD)

next:
	VBROADCASTSD (SI), Y5
	VMULPD       Y5, Y5, Y4
	VADDPD       Y4, Y9, Y6
	VDIVPD       Y6, Y9, Y6
	VSUBPD       Y4, Y9, Y4
	VMULPD       Y6, Y4, Y4
	VADDPD       Y5, Y5, Y5
	VMULPD       Y6, Y5, Y5
	EACH(TURN)
	ADDQ         DX, DI
	LEAQ         (SI)(BX*8), SI
	DECQ         CX
	JNZ          next
	EACH(STORE)
	VZEROUPPER
	RET
