#include "go_asm.h"
#include "textflag.h"

#define ROW    BX
#define ROWS   CX
#define BYTES  SI
#define OUT    DI
#define CUTS   R8
#define STRIDE R9
#define TRIM   R10
#define AFTER  R11
#define START  R12
#define FINISH R13

#define OPEN(column) \
	MOVQ    Column_Text(column), BYTES; \
	MOVQ    Column_Width(column), STRIDE; \
	MOVQ    Column_Trim(column), TRIM; \
	MOVBLZX Column_After(column), AFTER; \
	XORL    ROW, ROW

// CELL is Column.cell.
#define CELL \
	MOVWQSX (CUTS), START; \
	MOVWLZX 2(CUTS), FINISH; \
	INCQ    START; \
	SUBQ    TRIM, FINISH

#define NEXT_ROW \
	LEAQ (CUTS)(STRIDE*2), CUTS; \
	INCQ ROW; \
	CMPQ ROW, ROWS

// func bareCellsAMD64(c *Column, cells []packed.Span, signs *Signs) (rows int, seen uint8)
TEXT ·bareCellsAMD64(SB), NOSPLIT, $0-49
	MOVQ c+0(FP), AX
	OPEN(AX)
	MOVQ Column_Cuts(AX), CUTS
	MOVQ cells_base+8(FP), OUT
	MOVQ cells_len+16(FP), ROWS
	MOVQ signs+32(FP), R14
	XORL DX, DX

next:
	CELL
	MOVBLZX (BYTES)(START*1), AX
	ORB     (R14)(AX*1), DX
	TESTB   $const_NotBare, DX
	JNZ     stop
	CMPB    (BYTES)(FINISH*1), AFTER
	JNE     stop
	CMPB    -1(BYTES)(FINISH*1), $' '
	JBE     stop
	MOVW    START, (OUT)(ROW*4)
	MOVW    FINISH, 2(OUT)(ROW*4)
	NEXT_ROW
	JB      next

stop:
	MOVQ ROW, rows+40(FP)
	MOVB DX, seen+48(FP)
	RET

// The shuffle that starts at byte n moves n digits to the end of eight, after zeros.
DATA  toEnd<>+0(SB)/8, $-1
DATA  toEnd<>+8(SB)/8, $0x0706050403020100
GLOBL toEnd<>(SB), RODATA|NOPTR, $16

#define CONSTANT(value, register) \
	MOVQ  $value, AX; \
	VMOVQ AX, register

// func numbersAVX(c *Column, numbers []int64, cuts *uint16) (rows int)
TEXT ·numbersAVX(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), AX
	OPEN(AX)
	MOVQ numbers_base+8(FP), OUT
	MOVQ numbers_len+16(FP), ROWS
	MOVQ cuts+32(FP), CUTS
	LEAQ toEnd<>(SB), R14
	CONSTANT(0x3030303030303030, X2)
	CONSTANT(0x7676767676767676, X3) // Added to more than 9, it sets the top bit.
	CONSTANT(0x010a010a010a010a, X4) // 10 and 1
	CONSTANT(0x0001006400010064, X5) // 100 and 1
	CONSTANT(0x00012710, X6)         // 10,000 and 1

next:
	CELL
	VMOVQ      (BYTES)(START*1), X0
	NOTQ       START
	ADDQ       FINISH, START          // the digits, less one
	CMPQ       START, $8
	JAE        stop
	CMPB       (BYTES)(FINISH*1), AFTER
	JNE        stop
	VPXOR      X2, X0, X0
	VMOVQ      1(R14)(START*1), X1
	VPSHUFB    X1, X0, X0
	VPADDUSB   X3, X0, X1
	VPMOVMSKB  X1, AX
	TESTB      AX, AX
	JNZ        stop
	VPMADDUBSW X4, X0, X0
	VPMADDWD   X5, X0, X0
	VPACKUSDW  X0, X0, X0
	VPMADDWD   X6, X0, X0
	VMOVQ      X0, (OUT)(ROW*8)
	NEXT_ROW
	JB         next

stop:
	MOVQ ROW, rows+40(FP)
	RET
