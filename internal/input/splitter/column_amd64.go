package splitter

import (
	"golang.org/x/sys/cpu"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// bareCells needs no AVX2, but goes with it, so that one switch turns all such loops off.
func (c *Column) bareCells(cells []packed.Span, signs *Signs) (rows int, seen uint8) {
	if len(cells) == 0 || !cpu.X86.HasAVX2 {
		return c.plainBareCells(cells, signs)
	}
	_ = c.Cuts[(len(cells)-1)*c.Width+1]
	return bareCellsAMD64(c, cells, signs)
}

// readShortNumbers goes on from a row while numbers have up to eight digits, and returns the row that it stops at.
func (c *Column) readShortNumbers(numbers []int64, row int) int {
	if row == len(numbers) || !cpu.X86.HasAVX2 {
		return row
	}
	_ = c.Cuts[(len(numbers)-1)*c.Width+1]
	return row + numbersAVX(c, numbers[row:], &c.Cuts[row*c.Width])
}

//go:noescape
func numbersAVX(c *Column, numbers []int64, cuts *uint16) (rows int)

//go:noescape
func bareCellsAMD64(c *Column, cells []packed.Span, signs *Signs) (rows int, seen uint8)
