//go:build !amd64

package splitter

import "github.com/hitcurve/hitcurve/internal/packed"

func bareCells(c *Column, cells []packed.Span, signs *Signs) (rows int, seen uint8) {
	return plainBareCells(c, cells, signs)
}

func (*Column) readShortNumbers(_ []int64, row int) int { return row }
