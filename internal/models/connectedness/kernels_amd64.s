// The twin of multiplyAddPlain for one tile of rows, with fused multiply-add.

#include "textflag.h"

// START points AX at a and BX at b, and counts the depth in DX.
#define START \
	MOVQ  a+16(FP), AX \
	MOVQ  R12, BX \
	MOVQ  depth+72(FP), DX \
	TESTQ DX, DX

// STEP moves on by a column of a and a row of b.
#define STEP \
	ADDQ R10, AX \
	ADDQ R11, BX \
	DECQ DX

// ADD_TWO adds a cell of a, times Y8 and Y9, to two sums.
#define ADD_TWO(cell, left, right) \
	VBROADCASTSD cell, Y10 \
	VFMADD231PD  Y8, Y10, left \
	VFMADD231PD  Y9, Y10, right

#define ADD_ONE(cell, sum) \
	VBROADCASTSD cell, Y10 \
	VFMADD231PD  Y8, Y10, sum

// STORE writes a tile of sums, times the sign and plus the base if there is one,
// and moves on by a tile of columns.
#define STORE(s0, s1, s2, s3, bare) \
	VMULPD  Y11, s0, s0 \
	VMULPD  Y11, s1, s1 \
	VMULPD  Y11, s2, s2 \
	VMULPD  Y11, s3, s3 \
	LEAQ    (R8)(R8*2), DX \
	TESTQ   SI, SI \
	JZ      bare \
	VADDPD  (SI), s0, s0 \
	VADDPD  (SI)(R8*1), s1, s1 \
	VADDPD  (SI)(R8*2), s2, s2 \
	VADDPD  (SI)(DX*1), s3, s3 \
	ADDQ    $32, SI \
bare: \
	VMOVUPD s0, (DI) \
	VMOVUPD s1, (DI)(R8*1) \
	VMOVUPD s2, (DI)(R8*2) \
	VMOVUPD s3, (DI)(DX*1) \
	ADDQ    $32, DI \
	ADDQ    $32, R12 \
	SUBQ    $4, CX

// func multiplyAddVector(dst, base, a, b *float64, sign float64, stride, aDown, aAcross, bStride, depth, columns int)
TEXT ·multiplyAddVector(SB), NOSPLIT, $0-88
	MOVQ         dst+0(FP), DI
	MOVQ         base+8(FP), SI
	MOVQ         b+24(FP), R12
	VBROADCASTSD sign+32(FP), Y11
	MOVQ         stride+40(FP), R8
	MOVQ         aDown+48(FP), R9
	MOVQ         aAcross+56(FP), R10
	MOVQ         bStride+64(FP), R11
	MOVQ         columns+80(FP), CX
	SHLQ         $3, R8
	SHLQ         $3, R9
	SHLQ         $3, R10
	SHLQ         $3, R11
	LEAQ         (R9)(R9*2), R13

tiles:
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	CMPQ   CX, $8
	JLT    lastTile

	// Two tiles at once keep both of the processor's multipliers busy.
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	START
	JZ     storeTwo

sumTwo:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ADD_TWO((AX), Y0, Y4)
	ADD_TWO((AX)(R9*1), Y1, Y5)
	ADD_TWO((AX)(R9*2), Y2, Y6)
	ADD_TWO((AX)(R13*1), Y3, Y7)
	STEP
	JNZ     sumTwo

storeTwo:
	STORE(Y0, Y1, Y2, Y3, bareLeft)
	STORE(Y4, Y5, Y6, Y7, bareRight)
	JNZ tiles
	VZEROUPPER
	RET

lastTile:
	START
	JZ storeOne

sumOne:
	VMOVUPD (BX), Y8
	ADD_ONE((AX), Y0)
	ADD_ONE((AX)(R9*1), Y1)
	ADD_ONE((AX)(R9*2), Y2)
	ADD_ONE((AX)(R13*1), Y3)
	STEP
	JNZ     sumOne

storeOne:
	STORE(Y0, Y1, Y2, Y3, bareLast)
	VZEROUPPER
	RET
