#include "textflag.h"

// Here the pool's places run across four vectors: the first holds places 0, 4, 8
// and 12, the second 1, 5, 9 and 13, and so on. So the places above those of one
// vector are those of the vector before it, and only the first needs a shift.

// PLACE puts the key (badness X8, id X9) into one vector. Each place that it beats
// takes what was in the place above, or the key itself if it does not beat that.
#define PLACE(badness, ids, beaten, badnessAbove, idsAbove, beatenAbove) \
	VPCMPGTD  badnessAbove, X8, beatenAbove; \
	VPBLENDVB beatenAbove, idsAbove, X9, X14; \
	VPBLENDVB beaten, X14, ids, ids; \
	VPMINSD   X8, badnessAbove, X14; \
	VPMAXSD   X14, badness, badness

// func exchangeAVX2(p *evictionPool, sample []tableEntry, ceiling int32) (worst uint32)
TEXT ·exchangeAVX2(SB), NOSPLIT, $0-44
	MOVQ         p+0(FP), AX
	MOVQ         sample_base+8(FP), SI
	MOVQ         sample_len+16(FP), CX
	MOVL         ceiling+32(FP), DX
	VMOVD        DX, X15
	VPBROADCASTD X15, X15
	VMOVDQU      0(AX), X0             // badness
	VMOVDQU      16(AX), X1
	VMOVDQU      32(AX), X2
	VMOVDQU      48(AX), X3
	VMOVDQU      64(AX), X4            // ids
	VMOVDQU      80(AX), X5
	VMOVDQU      96(AX), X6
	VMOVDQU      112(AX), X7
	TESTQ        CX, CX
	JZ           take

offer:
	VPBROADCASTD 0(SI), X8
	VPSUBD       X8, X15, X8
	VPBROADCASTD 4(SI), X9
	VPALIGNR     $12, X8, X3, X12 // Above place 0 is the key itself, which it does not beat.
	VPSLLDQ      $4, X7, X13
	VPCMPGTD     X3, X8, X10
	PLACE(X3, X7, X10, X2, X6, X11)
	PLACE(X2, X6, X11, X1, X5, X10)
	PLACE(X1, X5, X10, X0, X4, X11)
	PLACE(X0, X4, X11, X12, X13, X10)
	ADDQ         $8, SI
	DECQ         CX
	JNZ          offer

take:
	VMOVD   X0, BX
	VMOVD   X4, DX
	MOVL    $-1, CX          // hole
	TESTL   BX, BX
	CMOVLEQ CX, DX
	MOVL    DX, worst+40(FP)
	VPSRLDQ $4, X0, X0
	VPSRLDQ $4, X4, X4
	VMOVDQU X1, 0(AX)
	VMOVDQU X2, 16(AX)
	VMOVDQU X3, 32(AX)
	VMOVDQU X0, 48(AX)
	VMOVDQU X5, 64(AX)
	VMOVDQU X6, 80(AX)
	VMOVDQU X7, 96(AX)
	VMOVDQU X4, 112(AX)
	RET
