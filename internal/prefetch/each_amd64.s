#include "textflag.h"

// func each(base unsafe.Pointer, stride uintptr, ids []uint32)
TEXT ·each(SB), NOSPLIT, $0-40
	MOVQ  base+0(FP), AX
	MOVQ  stride+8(FP), BX
	MOVQ  ids_base+16(FP), SI
	MOVQ  ids_len+24(FP), CX
	TESTQ CX, CX
	JZ    done

next:
	MOVL       (SI), DX
	IMULQ      BX, DX
	PREFETCHT0 (AX)(DX*1)
	ADDQ       $4, SI
	DECQ       CX
	JNZ        next

done:
	RET
