package splitter

import (
	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A Column reads one cell from each row of a table that Cuts has cut. It stops at the first
// that is not as asked. A row with too few or too many cells has the wrong byte after one of them.
type Column struct {
	// Text is under 32 KiB up to the last cut, and goes on for eight bytes after it.
	Text []byte
	// Cuts start with the one before the first cell, which is -1 at the start of the text.
	Cuts  []uint16
	Width int  // the cuts in a row
	Trim  int  // the bytes between a cell and its cut
	After byte // that must follow a cell
}

// Signs are what a cell's first byte may show. The bits other than NotBare are the caller's.
type Signs [256]uint8

// NotBare must be a sign of the bytes that can follow a cell, so that an empty one has it.
const NotBare = 1

func (c *Column) cell(row int) (start, end int) {
	return int(c.Cuts[row*c.Width] + 1), int(c.Cuts[row*c.Width+1]) - c.Trim
}

// BareCells sets the cells that have no sign NotBare, and end in no space or control character.
// It returns their number, and at least the signs that they have.
func (c *Column) BareCells(cells []packed.Span, signs *Signs) (rows int, seen uint8) {
	return c.bareCells(cells, signs)
}

func (c *Column) plainBareCells(cells []packed.Span, signs *Signs) (rows int, seen uint8) {
	text := c.Text
	for row := range cells {
		start, end := c.cell(row)
		if seen |= signs[text[start]]; seen&NotBare != 0 || text[end] != c.After || text[end-1] <= ' ' {
			return row, seen
		}
		cells[row] = packed.Span{Start: uint16(start), End: uint16(end)}
	}
	return len(cells), seen
}

// Numbers sets the cells that are digits alone, up to a limit of eight digits or more, and returns their number.
func (c *Column) Numbers(numbers []int64, limit int64) (rows int) {
	for ; ; rows++ {
		if rows = c.readShortNumbers(numbers, rows); rows == len(numbers) {
			return rows
		}
		start, end := c.cell(rows)
		number, ok := fieldvalue.Digits(c.Text[start:max(start, end)])
		if numbers[rows] = number; !ok || number > limit || c.Text[end] != c.After {
			return rows
		}
	}
}
