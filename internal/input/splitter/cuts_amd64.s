#include "textflag.h"

// FIND sets a bit in mask for each of 32 bytes that is a delimiter or a newline.
#define FIND(offset, mask) \
	VMOVDQU   offset(SI)(BX*1), Y0; \
	VPCMPEQB  Y0, Y2, Y1; \
	VPCMPEQB  Y0, Y3, Y0; \
	VPOR      Y0, Y1, Y0; \
	VPMOVMSKB Y0, mask

// TAKE writes the position of the lowest bit, and clears it. With none it writes
// what is later overwritten, which is quicker than finding out.
#define TAKE(i) \
	TZCNTQ AX, DX; \
	ADDL   BX, DX; \
	MOVW   DX, (2*i)(R9); \
	BLSRQ  AX, AX

// func cutAVX2(room *uint16, text *byte, length int, delimiter byte) (count int)
TEXT ·cutAVX2(SB), NOSPLIT, $0-40
	MOVQ         room+0(FP), DI
	MOVQ         text+8(FP), SI
	MOVQ         length+16(FP), CX
	MOVBLZX      delimiter+24(FP), AX
	VMOVD        AX, X2
	VPBROADCASTB X2, Y2
	MOVL         $0x0a, AX
	VMOVD        AX, X3
	VPBROADCASTB X3, Y3
	XORL         BX, BX

next:
	FIND(0, AX)
	FIND(32, DX)
	SHLQ    $32, DX
	ORQ     DX, AX
	POPCNTQ AX, R8
	MOVQ    DI, R9
	LEAQ    (DI)(R8*2), DI

more:
	TAKE(0)
	TAKE(1)
	TAKE(2)
	TAKE(3)
	TAKE(4)
	TAKE(5)
	LEAQ 12(R9), R9
	JNZ  more
	ADDQ $64, BX
	CMPQ BX, CX
	JB   next

	SUBQ room+0(FP), DI
	SHRQ $1, DI
	MOVQ DI, count+32(FP)
	VZEROUPPER
	RET
