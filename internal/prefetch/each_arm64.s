#include "textflag.h"

// func each(base unsafe.Pointer, stride uintptr, ids []uint32)
TEXT ·each(SB), NOSPLIT, $0-40
	MOVD base+0(FP), R0
	MOVD stride+8(FP), R1
	MOVD ids_base+16(FP), R2
	MOVD ids_len+24(FP), R3
	CBZ  R3, done

next:
	MOVWU.P 4(R2), R4
	MUL     R1, R4, R4
	ADD     R0, R4, R4
	PRFM    (R4), PLDL1KEEP
	SUB     $1, R3, R3
	CBNZ    R3, next

done:
	RET

// func Addresses(addresses []uintptr)
TEXT ·Addresses(SB), NOSPLIT, $0-24
	MOVD addresses_base+0(FP), R0
	MOVD addresses_len+8(FP), R1
	CBZ  R1, done

next:
	MOVD.P 8(R0), R2
	PRFM   (R2), PLDL1KEEP
	SUB    $1, R1, R1
	CBNZ   R1, next

done:
	RET
