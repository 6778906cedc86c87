#include "go_asm.h"
#include "textflag.h"

#define SPLAT(value, x, y) \
	MOVQ         value, DX; \
	VMOVQ        DX, x; \
	VPBROADCASTQ x, y

// COUNT adds one of the four requests, whose classes are on the stack.
#define COUNT(i, counted) \
	MOVQ    (8*i)(SP), DX; \
	MOVWLZX (8*i)(SI), R8; \
	MOVW    R8, 2(AX)(DX*4); \
	INCW    (AX)(DX*4); \
	JNZ     counted; \
	ADDQ    $65536, sizeClasses_carried(AX)(DX*8); \
counted:

// FOLD joins the four lanes of a vector into one of the sums.
#define FOLD(op, y, x, sum) \
	VEXTRACTI128 $1, y, X0; \
	op           X0, x, x; \
	VPSRLDQ      $8, x, X0; \
	op           X0, x, x; \
	VMOVQ        x, sum(DI)

// func addFours(c *sizeClasses, outcomes *Outcome, sizes *int64, fours int, sums *sizeSums)
TEXT ·addFours(SB), NOSPLIT, $32-40
	MOVQ  c+0(FP), AX
	MOVQ  outcomes+8(FP), BX
	MOVQ  sizes+16(FP), SI
	MOVQ  fours+24(FP), CX
	MOVQ  sums+32(FP), DI
	SPLAT($0x4330000000000000, X8, Y8) // The float 2^52, whose last bit is worth 1.
	SPLAT($(0x4330000000000000+const_sizeLift), X9, Y9)
	SPLAT($(const_classCount-2), X10, Y10)
	VPXOR Y11, Y11, Y11
	VPXOR Y12, Y12, Y12
	VPXOR Y13, Y13, Y13
	VPXOR Y14, Y14, Y14

next:
	VMOVDQU   (SI), Y0
	VPMOVZXBQ (BX), Y1
	VPADDQ    Y9, Y0, Y2
	VPOR      Y2, Y13, Y13
	VSUBPD    Y8, Y2, Y2          // The lifted size as a float.
	VPSRLQ    $(const_classShift-1), Y2, Y2
	VPAND     Y10, Y2, Y2
	VPOR      Y1, Y2, Y2
	VMOVDQU   Y2, (SP)
	VPADDQ    Y0, Y11, Y11
	VPSUBQ    Y1, Y14, Y1
	VPAND     Y1, Y0, Y0
	VPADDQ    Y0, Y12, Y12
	COUNT(0, first)
	COUNT(1, second)
	COUNT(2, third)
	COUNT(3, fourth)
	ADDQ      $32, SI
	ADDQ      $4, BX
	DECQ      CX
	JNZ       next

	VPANDN Y13, Y8, Y13
	FOLD(VPADDQ, Y11, X11, sizeSums_all)
	FOLD(VPADDQ, Y12, X12, sizeSums_hits)
	FOLD(VPOR, Y13, X13, sizeSums_bits)
	VZEROUPPER
	RET
