#include "textflag.h"

// widen is the shuffle that puts a zero byte after every three.
DATA widen<>+0(SB)/8, $0x8005040380020100
DATA widen<>+8(SB)/8, $0x800b0a0980080706
GLOBL widen<>(SB), RODATA|NOPTR, $16

// READ_EIGHT widens the next eight numbers into X0 and X1, by the shuffle in X2.
#define READ_EIGHT \
	PREFETCHT0 1024(SI); \
	VMOVDQU    (SI), X0; \
	VMOVDQU    12(SI), X1; \
	VPSHUFB    X2, X0, X0; \
	VPSHUFB    X2, X1, X1

// func triplesTo32(to unsafe.Pointer, from *byte, eights int, base uint64)
TEXT ·triplesTo32(SB), NOSPLIT, $0-32
	MOVQ         to+0(FP), DI
	MOVQ         from+8(FP), SI
	MOVQ         eights+16(FP), CX
	MOVQ         base+24(FP), AX
	VMOVQ        AX, X3
	VPBROADCASTD X3, X3
	VMOVDQU      widen<>(SB), X2

next:
	READ_EIGHT
	VPADDD     X3, X0, X0
	VPADDD     X3, X1, X1
	VMOVDQU    X0, (DI)
	VMOVDQU    X1, 16(DI)
	ADDQ       $24, SI
	ADDQ       $32, DI
	DECQ       CX
	JNZ        next
	RET

// func triplesTo64(to unsafe.Pointer, from *byte, eights int, base uint64)
TEXT ·triplesTo64(SB), NOSPLIT, $0-32
	MOVQ         to+0(FP), DI
	MOVQ         from+8(FP), SI
	MOVQ         eights+16(FP), CX
	MOVQ         base+24(FP), AX
	VMOVQ        AX, X3
	VPBROADCASTQ X3, Y3
	VMOVDQU      widen<>(SB), X2

next:
	READ_EIGHT
	VPMOVZXDQ  X0, Y0
	VPMOVZXDQ  X1, Y1
	VPADDQ     Y3, Y0, Y0
	VPADDQ     Y3, Y1, Y1
	VMOVDQU    Y0, (DI)
	VMOVDQU    Y1, 32(DI)
	ADDQ       $24, SI
	ADDQ       $64, DI
	DECQ       CX
	JNZ        next
	VZEROUPPER
	RET
