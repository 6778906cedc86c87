#include "textflag.h"

#define PREFETCH(i) \
	MOVL       (4*i)(SI), DX; \
	IMULQ      BX, DX; \
	PREFETCHT0 (AX)(DX*1)

// func each(base unsafe.Pointer, stride uintptr, ids []uint32)
TEXT ·each(SB), NOSPLIT, $0-40
	MOVQ  base+0(FP), AX
	MOVQ  stride+8(FP), BX
	MOVQ  ids_base+16(FP), SI
	MOVQ  ids_len+24(FP), CX
	JMP   check

eight:
	PREFETCH(0)
	PREFETCH(1)
	PREFETCH(2)
	PREFETCH(3)
	PREFETCH(4)
	PREFETCH(5)
	PREFETCH(6)
	PREFETCH(7)
	ADDQ $32, SI

check:
	SUBQ $8, CX
	JGE  eight
	ADDQ $8, CX
	JZ   done

one:
	PREFETCH(0)
	ADDQ $4, SI
	DECQ CX
	JNZ  one

done:
	RET

// func Addresses(addresses []uintptr)
TEXT ·Addresses(SB), NOSPLIT, $0-24
	MOVQ  addresses_base+0(FP), SI
	MOVQ  addresses_len+8(FP), CX
	TESTQ CX, CX
	JZ    done

next:
	MOVQ       (SI), DX
	PREFETCHT0 (DX)
	ADDQ       $8, SI
	DECQ       CX
	JNZ        next

done:
	RET
