//go:build !amd64

package splitter

import "github.com/hitcurve/hitcurve/internal/packed"

func (c *Column) bareCells(cells []packed.Span, signs *Signs) (rows int, seen uint8) {
	return c.plainBareCells(cells, signs)
}

func (*Column) readShortNumbers(_ []int64, row int) int { return row }
