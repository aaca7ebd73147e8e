// AVX twins of the loops in kernels.go. They avoid fused multiply-add, so that
// they round as the plain loops do. No slice may be empty.

#include "go_asm.h"
#include "textflag.h"

// ADD_WEIGHTED adds to sum the four cells at an offset from BX, times Y8.
#define ADD_WEIGHTED(offset, sum) \
	VMULPD offset(BX), Y8, Y9 \
	VADDPD Y9, sum, sum

// func combineVector(dst, cells, weights []float64)
TEXT ·combineVector(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ cells_base+24(FP), SI
	MOVQ weights_base+48(FP), R8
	MOVQ weights_len+56(FP), R9
	LEAQ (CX*8), R10 // bytes in a row

	// Four times the lanes at once, while that many are left, share each weight.
wideBlock:
	CMPQ CX, $32
	JLT  block
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	MOVQ   SI, BX
	XORQ   AX, AX

wideRow:
	VBROADCASTSD (R8)(AX*8), Y8
	ADD_WEIGHTED(0, Y0)
	ADD_WEIGHTED(32, Y1)
	ADD_WEIGHTED(64, Y2)
	ADD_WEIGHTED(96, Y3)
	ADD_WEIGHTED(128, Y4)
	ADD_WEIGHTED(160, Y5)
	ADD_WEIGHTED(192, Y6)
	ADD_WEIGHTED(224, Y7)
	ADDQ R10, BX
	INCQ AX
	CMPQ AX, R9
	JLT  wideRow

	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	ADDQ    $256, DI
	ADDQ    $256, SI
	SUBQ    $32, CX
	JGT     wideBlock
	VZEROUPPER
	RET

block:
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	MOVQ   SI, BX
	XORQ   AX, AX

row:
	VBROADCASTSD (R8)(AX*8), Y2
	VMULPD       (BX), Y2, Y3
	VMULPD       32(BX), Y2, Y4
	VADDPD       Y3, Y0, Y0
	VADDPD       Y4, Y1, Y1
	ADDQ         R10, BX
	INCQ         AX
	CMPQ         AX, R9
	JLT          row

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, DI
	ADDQ    $64, SI
	SUBQ    $8, CX
	JGT     block
	VZEROUPPER
	RET

// func subtractOuterVector(cells, u, v []float64)
TEXT ·subtractOuterVector(SB), NOSPLIT, $0-72
	MOVQ cells_base+0(FP), DI
	MOVQ u_base+24(FP), R8
	MOVQ u_len+32(FP), R9
	MOVQ v_base+48(FP), SI
	MOVQ v_len+56(FP), CX
	LEAQ (CX*8), R10 // bytes in a row

block:
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	MOVQ    DI, BX
	XORQ    AX, AX

row:
	VBROADCASTSD (R8)(AX*8), Y2
	VMULPD       Y0, Y2, Y3
	VMULPD       Y1, Y2, Y4
	VMOVUPD      (BX), Y5
	VMOVUPD      32(BX), Y6
	VSUBPD       Y3, Y5, Y5
	VSUBPD       Y4, Y6, Y6
	VMOVUPD      Y5, (BX)
	VMOVUPD      Y6, 32(BX)
	ADDQ         R10, BX
	INCQ         AX
	CMPQ         AX, R9
	JLT          row

	ADDQ $64, DI
	ADDQ $64, SI
	SUBQ $8, CX
	JGT  block
	VZEROUPPER
	RET

// LOAD_TRACK puts the gaps, rates and sides of the track at BX in DI, SI and DX,
// and their length in CX.
#define LOAD_TRACK \
	MOVQ track_gap(BX), DI     \
	MOVQ (track_gap+8)(BX), CX \
	MOVQ track_rate(BX), SI    \
	MOVQ track_side(BX), DX

// GAP_AFTER puts gap - step × rate × side for the four rows from AX in Y2, and
// whether that is at most the limit in Y1. The step is in Y0 and the limit in Y3.
#define GAP_AFTER \
	VMOVUPD (SI)(AX*8), Y1     \
	VMULPD  (DX)(AX*8), Y1, Y1 \
	VMULPD  Y0, Y1, Y1         \
	VMOVUPD (DI)(AX*8), Y2     \
	VSUBPD  Y1, Y2, Y2         \
	VCMPPD  $2, Y3, Y2, Y1

// func advanceVector(t *track, step, limit float64) bool
TEXT ·advanceVector(SB), NOSPLIT, $0-25
	MOVQ         t+0(FP), BX
	LOAD_TRACK
	VBROADCASTSD step+8(FP), Y0
	VBROADCASTSD limit+16(FP), Y3
	VXORPD       Y4, Y4, Y4
	XORQ         AX, AX

rows:
	GAP_AFTER
	VMOVUPD Y2, (DI)(AX*8)
	VORPD   Y1, Y4, Y4
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     rows

	VTESTPD Y4, Y4
	SETNE   ret+24(FP)
	VZEROUPPER
	RET

// func nextVector(t *track, i int, step, limit float64) int
TEXT ·nextVector(SB), NOSPLIT, $0-40
	MOVQ         t+0(FP), BX
	LOAD_TRACK
	MOVQ         i+8(FP), AX
	VBROADCASTSD step+16(FP), Y0
	VBROADCASTSD limit+24(FP), Y3
	SUBQ         $const_overrun, CX
	CMPQ         AX, CX
	JGE          done

rows:
	GAP_AFTER
	VMOVMSKPD Y1, BX
	TESTL     BX, BX
	JNE       found
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       rows
	JMP       done

found:
	BSFL BX, BX
	ADDQ BX, AX

done:
	MOVQ AX, ret+32(FP)
	VZEROUPPER
	RET
