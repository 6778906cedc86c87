#include "go_asm.h"
#include "textflag.h"

// The 32 bytes that start n before the middle keep the first n bytes of a text.
DATA  masks<>+0(SB)/8, $-1
DATA  masks<>+8(SB)/8, $-1
DATA  masks<>+16(SB)/8, $-1
DATA  masks<>+24(SB)/8, $-1
GLOBL masks<>(SB), RODATA|NOPTR, $64

// MIX takes 16 bytes into a state. Two rounds spread each bit over all of it.
#define MIX(bytes, state) \
	VPXOR   bytes, state, state; \
	VAESENC X6, state, state; \
	VAESENC X7, state, state

// func hashAES(codes []uint32, text *byte, start int, ends *int, seed *[8]uint64)
TEXT ·hashAES(SB), NOSPLIT, $0-56
	MOVQ    codes_base+0(FP), DI
	MOVQ    codes_len+8(FP), CX
	MOVQ    text+24(FP), SI
	MOVQ    start+32(FP), AX
	MOVQ    ends+40(FP), R8
	MOVQ    seed+48(FP), R9
	VMOVDQU 32(R9), X6
	VMOVDQU 48(R9), X7
	LEAQ    masks<>(SB), R10
	XORL    BX, BX

next:
	VMOVDQU (R9), X0
	VMOVDQU 16(R9), X1
	MOVQ    (R8)(BX*8), DX
	SUBQ    DX, AX         // where the rest starts, from the key's end
	LEAQ    (SI)(DX*1), R11
	CMPQ    AX, $-32
	JGE     last

more:
	MIX((R11)(AX*1), X0)
	MIX(16(R11)(AX*1), X1)
	ADDQ $32, AX
	CMPQ AX, $-32
	JLT  more

last:
	VMOVDQU (R11)(AX*1), X2
	VMOVDQU 16(R11)(AX*1), X3
	VPAND   32(R10)(AX*1), X2, X2
	VPAND   48(R10)(AX*1), X3, X3
	MIX(X2, X0)
	MIX(X3, X1)
	VAESENC X1, X0, X0
	VAESENC X6, X0, X0
	VMOVD   X0, AX
	ORL     $1, AX
	MOVL    AX, (DI)(BX*4)
	MOVQ    DX, AX
	INCQ    BX
	CMPQ    BX, CX
	JB      next
	RET

#define INDEX   BX
#define SHIFT   CX
#define KEY     SI
#define BUCKETS R8
#define PAGES   R9
#define CODES   R10
#define ENDS    R11
#define IDS     R12
#define LENGTH  R13
#define BUCKET  R14

// HOME sets BUCKET for the key that is so far ahead.
#define HOME(ahead) \
	SHRXL SHIFT, (4*ahead)(CODES)(INDEX*4), BUCKET; \
	SHLQ  $6, BUCKET; \
	ADDQ  BUCKETS, BUCKET

// FIND sets DX to the first slot of BUCKET that holds a code. If there is none, it sets the carry flag.
#define FIND(code) \
	VPCMPEQD  bucket_codes(BUCKET), code, Y1; \
	VMOVMSKPS Y1, AX; \
	TZCNTL    AX, DX

// RECORD turns the recordRef in DI into an address in DX.
#define RECORD \
	MOVWLZX DI, DX; \
	SHRL    $16, DI; \
	LEAQ    (DI)(DI*2), DI; \
	SHLL    $4, DX; \
	ADDQ    (PAGES)(DI*8), DX

// func numberAVX2(t *textTable, ids []uint32, keys *TextKeys, from, start int, optional []bool) (done int)
TEXT ·numberAVX2(SB), NOSPLIT, $24-88
	MOVQ    t+0(FP), AX
	MOVQ    textTable_buckets(AX), BUCKETS
	MOVQ    (textTable_buckets+8)(AX), DX
	SHLQ    $6, DX
	ADDQ    BUCKETS, DX
	MOVQ    DX, bucketsEnd-8(SP)
	MOVBLZX textTable_shift(AX), SHIFT
	MOVQ    (textTable_records+keyRecords_pages)(AX), PAGES
	MOVQ    (textTable_records+keyRecords_pages+8)(AX), DX
	DECQ    DX
	MOVQ    DX, lastPage-16(SP)
	MOVQ    keys+32(FP), AX
	MOVQ    from+40(FP), DX
	MOVQ    TextKeys_codes(AX), CODES
	LEAQ    (CODES)(DX*4), CODES
	MOVQ    TextKeys_ends(AX), ENDS
	LEAQ    (ENDS)(DX*8), ENDS
	MOVQ    TextKeys_text(AX), KEY
	MOVQ    KEY, text-24(SP)
	ADDQ    start+48(FP), KEY
	MOVQ    ids_base+8(FP), IDS
	VPXOR   Y2, Y2, Y2
	XORL    INDEX, INDEX

next:
	// Ask for a later key's bucket, and for both ends of a nearer key's likely record.
	HOME(2*const_lead)
	PREFETCHT0   (BUCKET)
	HOME(const_lead)
	VPBROADCASTD (4*const_lead)(CODES)(INDEX*4), Y0
	FIND(Y0)
	ANDL         $(const_bucketSlots-1), DX
	MOVL         bucket_refs(BUCKET)(DX*4), DI
	TESTL        AX, AX
	CMOVLEQ      AX, DI
	RECORD
	PREFETCHT0   (DX)
	ADDQ         (8*const_lead)(ENDS)(INDEX*8), DX
	SUBQ         (8*const_lead-8)(ENDS)(INDEX*8), DX
	PREFETCHT0   (const_recordHeader-1)(DX)

	MOVQ         (ENDS)(INDEX*8), LENGTH
	ADDQ         text-24(SP), LENGTH
	SUBQ         KEY, LENGTH
	HOME(0)
	VPBROADCASTD (CODES)(INDEX*4), Y0

probe:
	FIND(Y0)
	JCS  absent
	MOVL bucket_refs(BUCKET)(DX*4), DI
	RECORD
	CMPL LENGTH, 4(DX)
	JNE  stop

	// AX counts the bytes that agree, and DI those compared. No read leaves the record's units.
	MOVQ   (KEY), AX
	XORQ   const_recordHeader(DX), AX
	TZCNTQ AX, AX
	SHRL   $3, AX
	MOVL   $8, DI
	CMPQ   AX, LENGTH
	JAE    same

compare:
	CMPQ      AX, DI
	JB        stop
	VMOVDQU   (KEY)(DI*1), X1
	VPCMPEQB  const_recordHeader(DX)(DI*1), X1, X1
	VPMOVMSKB X1, AX
	NOTL      AX
	TZCNTL    AX, AX
	ADDQ      DI, AX
	ADDQ      $16, DI
	CMPQ      AX, LENGTH
	JB        compare

same:
	MOVL (DX), AX

numbered:
	MOVL AX, (IDS)(INDEX*4)
	ADDQ LENGTH, KEY
	INCQ INDEX
	CMPQ INDEX, ids_len+16(FP)
	JB   next

stop:
	MOVQ INDEX, done+80(FP)
	VZEROUPPER
	RET

absent:
	FIND(Y2)
	JCC     room
	ADDQ    $bucket__size, BUCKET
	CMPQ    BUCKET, bucketsEnd-8(SP)
	CMOVQEQ BUCKETS, BUCKET
	JMP     probe

room:
	CMPQ optional_len+64(FP), $0
	JEQ  add
	MOVQ optional_base+56(FP), DI
	ADDQ from+40(FP), DI
	MOVL $const_NoID, AX
	CMPB (DI)(INDEX*1), $0
	JNE  numbered

add:
	// Lengthen the last page, whose slice DI points to, by the record.
	LEAQ  (BUCKET)(DX*4), BUCKET
	MOVQ  lastPage-16(SP), R15
	LEAQ  (R15)(R15*2), DI
	LEAQ  (PAGES)(DI*8), DI
	MOVQ  8(DI), DX
	LEAQ  (const_recordHeader+const_recordUnit-1)(DX)(LENGTH*1), AX
	ANDQ  $-const_recordUnit, AX
	CMPQ  AX, 16(DI)
	JA    stop
	MOVQ  AX, 8(DI)
	SHLQ  $20, R15
	ADDQ  DX, R15
	SHRQ  $4, R15
	MOVL  R15, bucket_refs(BUCKET)
	VMOVD X0, bucket_codes(BUCKET)
	ADDQ  (DI), DX

	MOVQ t+0(FP), DI
	MOVQ (textTable_records+keyRecords_count)(DI), AX
	INCQ (textTable_records+keyRecords_count)(DI)
	MOVL AX, (DX)
	MOVL LENGTH, 4(DX)
	MOVQ (KEY), DI
	MOVQ DI, const_recordHeader(DX)
	MOVL $8, DI

copy:
	CMPQ    DI, LENGTH
	JAE     numbered
	VMOVDQU (KEY)(DI*1), X1
	VMOVDQU X1, const_recordHeader(DX)(DI*1)
	ADDQ    $16, DI
	JMP     copy
