// Twins of the loops in kernels.go, with fused multiply-add.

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

// ADD_THREE adds a cell of a, times Z12 to Z14, to three sums.
#define ADD_THREE(cell, s0, s1, s2) \
	VBROADCASTSD cell, Z16 \
	VFMADD231PD  Z12, Z16, s0 \
	VFMADD231PD  Z13, Z16, s1 \
	VFMADD231PD  Z14, Z16, s2

#define CLEAR_THREE(s0, s1, s2) \
	VPXORQ s0, s0, s0 \
	VPXORQ s1, s1, s1 \
	VPXORQ s2, s2, s2

// STORE_ROW is STORE for one row of the wide sums, at AX and with its base at BX.
#define STORE_ROW(s0, s1, s2, bare) \
	VMULPD  Z17, s0, s0 \
	VMULPD  Z17, s1, s1 \
	VMULPD  Z17, s2, s2 \
	TESTQ   SI, SI \
	JZ      bare \
	VADDPD  (BX), s0, s0 \
	VADDPD  64(BX), s1, s1 \
	VADDPD  128(BX), s2, K1, s2 \
bare: \
	VMOVUPD s0, (AX) \
	VMOVUPD s1, 64(AX) \
	VMOVUPD s2, K1, 128(AX) \
	ADDQ    R8, AX \
	ADDQ    R8, BX

// func addSquaresVector(sums, values []float64)
TEXT ·addSquaresVector(SB), NOSPLIT, $0-48
	MOVQ sums_base+0(FP), DI
	MOVQ sums_len+8(FP), CX
	MOVQ values_base+24(FP), SI

next:
	VMOVUPD     -32(SI)(CX*8), Y0
	VFMADD213PD -32(DI)(CX*8), Y0, Y0
	VMOVUPD     Y0, -32(DI)(CX*8)
	SUBQ        $4, CX
	JNZ         next
	VZEROUPPER
	RET

// func multiplyAddVector(dst, base, a, b *float64, sign float64, stride, aDown, aAcross, bStride, depth, columns int)
TEXT ·multiplyAddVector(SB), NOSPLIT, $0-88
	MOVQ         dst+0(FP), DI
	MOVQ         base+8(FP), SI
	MOVQ         b+24(FP), R12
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

	CMPB         ·wide(SB), $0
	JEQ          narrow

	// AVX-512 takes up to six tiles at once. K1 has the lanes of the last two.
wideTiles:
	CMPQ  CX, $16
	JLT   narrow
	MOVQ  $0xff, AX
	CMPQ  CX, $20
	JGT   masked
	MOVQ  $0x0f, AX
	JEQ   masked
	XORQ  AX, AX

masked:
	KMOVW AX, K1
	CLEAR_THREE(Z0, Z1, Z2)
	CLEAR_THREE(Z3, Z4, Z5)
	CLEAR_THREE(Z6, Z7, Z8)
	CLEAR_THREE(Z9, Z10, Z11)
	START
	JZ    storeWide

sumWide:
	VMOVUPD   (BX), Z12
	VMOVUPD   64(BX), Z13
	VMOVUPD.Z 128(BX), K1, Z14
	ADD_THREE((AX), Z0, Z1, Z2)
	ADD_THREE((AX)(R9*1), Z3, Z4, Z5)
	ADD_THREE((AX)(R9*2), Z6, Z7, Z8)
	ADD_THREE((AX)(R13*1), Z9, Z10, Z11)
	STEP
	JNZ       sumWide

storeWide:
	VBROADCASTSD sign+32(FP), Z17
	MOVQ         DI, AX
	MOVQ         SI, BX
	STORE_ROW(Z0, Z1, Z2, bare0)
	STORE_ROW(Z3, Z4, Z5, bare1)
	STORE_ROW(Z6, Z7, Z8, bare2)
	STORE_ROW(Z9, Z10, Z11, bare3)
	SUBQ         $24, CX
	JLE          done
	ADDQ         $192, DI
	ADDQ         $192, R12
	TESTQ        SI, SI
	JZ           wideTiles
	ADDQ         $192, SI
	JMP          wideTiles

narrow:
	VBROADCASTSD sign+32(FP), Y11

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

done:
	VZEROUPPER
	RET
