package tracereader

import (
	"bytes"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A window is some rows of a table, read column by column in short loops. Each
// check lowers rows to the first that fails it.
type window struct {
	shape   *table.Shape
	text    *packed.Sheet
	spare   *packed.Sheet // for text that has no room after it
	cuts    []uint16      // one before the first cell, and one after each
	rows    int
	current splitter.Column
	// lineEnd is the length of the first row's. One that ends otherwise is left for the next window.
	lineEnd uint16
}

// open takes up to 32 KiB of text.
func (w *window) open(text []byte, mostRows int) {
	if w.shape.Delimiter == table.Spaces {
		text, _, _ = bytes.Cut(text, []byte{'\t'})
	}
	if cap(text) >= len(packed.Sheet{}) {
		w.text = (*packed.Sheet)(text[:cap(text)])
	} else {
		w.text = w.spare
		copy(w.text[:], text)
	}
	w.cuts = append(slices.Grow(w.cuts[:0], 1+len(text)+splitter.CutsSlack), math.MaxUint16) // That is -1.
	w.cuts = w.cuts[:1+len(splitter.Cuts(w.cuts[1:], text, w.shape.Delimiter))]
	w.rows, w.lineEnd = min((len(w.cuts)-1)/w.shape.Width, mostRows), 1
	if w.rows > 0 && bytes.HasSuffix(text[:w.start(1)], []byte("\r\n")) {
		w.lineEnd = 2
		w.checkNewlines()
	}
}

// checkNewlines is for rows that end in two bytes. Their last column checks the first.
func (w *window) checkNewlines() {
	text, cuts, width := w.text, w.cuts, w.shape.Width
	for row := range w.rows {
		if text[cuts[(row+1)*width]] != '\n' {
			w.rows = row
			return
		}
	}
}

func (w *window) start(row int) uint16 { return w.cuts[row*w.shape.Width] + 1 }

func (w *window) at(cell packed.Span) []byte { return w.text[cell.Start:cell.End] }

func (w *window) column(at int) *splitter.Column {
	c := &w.current
	*c = splitter.Column{Text: w.text[:], Cuts: w.cuts[min(at, len(w.cuts)):], Width: w.shape.Width, After: w.shape.Delimiter}
	if at == c.Width-1 {
		c.Trim, c.After = int(w.lineEnd)-1, "\n\r"[w.lineEnd-1]
	}
	return c
}

// startsOdd is the sign, in the first column, of a line that checkStarts must look at.
const startsOdd = splitter.NotBare << 1

// firstBytesOf takes for not bare a quote, padding, an empty cell, and the star that stands for no key.
func firstBytesOf(shape *table.Shape) (signs splitter.Signs) {
	for i := range signs {
		first := byte(i)
		if first <= '"' || first == '*' || first == shape.Delimiter {
			signs[first] = splitter.NotBare
		}
		if !isPlainStart([]byte{first}) || bytes.IndexByte([]byte("tTsSgG"), first) >= 0 || shape.HeaderStartsWith(first) {
			signs[first] |= startsOdd
		}
	}
	return signs
}

// bareCells returns a column's cells, and the signs of all their first bytes.
func (w *window) bareCells(cells []packed.Span, at int, signs *splitter.Signs) (_ []packed.Span, seen uint8) {
	cells = slices.Grow(cells[:0], w.rows)[:w.rows]
	w.rows, seen = w.column(at).BareCells(cells, signs)
	return cells[:w.rows], seen
}

// checkStarts needs rows whose columns have all been checked.
func (w *window) checkStarts(signs *splitter.Signs) {
	for row := range w.rows {
		if signs[w.text[w.start(row)]]&startsOdd == 0 {
			continue
		}
		if line := w.text[w.start(row) : w.start(row+1)-w.lineEnd]; !isPlainStart(line) || w.shape.IsHeader(line) {
			w.rows = row
			return
		}
	}
}

// isPlainStart rules out comments, fences, byte-order marks and the labels of totals.
func isPlainStart(line []byte) bool {
	if line[0] <= '#' || line[0] == '`' || line[0] >= 0x80 {
		return false
	}
	if len(line) < len("sum") {
		return true
	}
	start := (uint32(line[0])<<16 | uint32(line[1])<<8 | uint32(line[2])) | 0x202020
	return start != 't'<<16|'o'<<8|'t' && start != 's'<<16|'u'<<8|'m' && start != 'g'<<16|'r'<<8|'a'
}

func (w *window) appendSizes(sizes []int64, at int) []int64 {
	had := len(sizes)
	sizes = slices.Grow(sizes, w.rows)[:had+w.rows]
	w.rows = w.column(at).Numbers(sizes[had:], packed.MaxSize)
	return sizes
}

func (w *window) appendTimes(times []int64, cells []packed.Span, clock *fieldvalue.Clock) []int64 {
	for row, cell := range cells {
		time, err := clock.Parse(w.at(cell))
		if err != nil {
			w.rows = row
			break
		}
		times = append(times, time)
	}
	return times
}
