package tracereader

import (
	"bytes"
	"encoding/binary"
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
	shape *table.Shape
	text  *packed.Sheet
	cuts  []uint16 // one before the first cell, and one after each
	rows  int
	// lineEnd is the length of the first row's. One that ends otherwise is left for the next window.
	lineEnd uint16
}

// open takes up to 64 KiB of text.
func (w *window) open(text []byte, mostRows int) {
	if w.shape.Delimiter == table.Spaces {
		text, _, _ = bytes.Cut(text, []byte{'\t'})
	}
	copy(w.text[:], text)
	w.cuts = append(slices.Grow(w.cuts[:0], 1+len(text)+splitter.CutsSlack), math.MaxUint16) // That is -1.
	w.cuts = w.cuts[:1+len(splitter.Cuts(w.cuts[1:], text, w.shape.Delimiter))]
	w.rows, w.lineEnd = min((len(w.cuts)-1)/w.shape.Width, mostRows), 1
	if w.rows > 0 && bytes.HasSuffix(text[:w.start(1)], []byte("\r\n")) {
		w.lineEnd = 2
	}
}

func (w *window) start(row int) uint16 { return w.cuts[row*w.shape.Width] + 1 }

func (w *window) at(cell packed.Span) []byte { return w.text[cell.Start:cell.End] }

// column returns its cells, none of which is empty. A row with too few or too many has the wrong byte after one of them.
func (w *window) column(cells []packed.Span, at int) []packed.Span {
	cells = slices.Grow(cells[:0], w.rows)[:w.rows]
	switch width := w.shape.Width; {
	case w.rows == 0:
	case at < width-1:
		w.rows = cutCells(cells, w.text, w.cuts[at:], width, w.shape.Delimiter)
	default:
		if w.rows = cutCells(cells, w.text, w.cuts[at:], width, '\n'); w.lineEnd == 2 {
			w.rows = trimReturns(cells[:w.rows], w.text)
		}
	}
	return cells[:w.rows]
}

func cutCells(cells []packed.Span, text *packed.Sheet, cuts []uint16, width int, after byte) (rows int) {
	at := uint(1)
	for row := range cells {
		end, start := cuts[at], cuts[at-1]+1
		if text[end] != after || start == end {
			return row
		}
		cells[row], at = packed.Span{Start: start, End: end}, at+uint(width)
	}
	return len(cells)
}

func trimReturns(cells []packed.Span, text *packed.Sheet) (rows int) {
	for row := range cells {
		cell := &cells[row]
		if cell.End--; text[cell.End] != '\r' || cell.Start == cell.End {
			return row
		}
	}
	return len(cells)
}

// checkBare rules out quotes and padding, and the star that stands for no key.
func (w *window) checkBare(cells []packed.Span) {
	text := w.text
	for row, cell := range cells {
		if first := text[cell.Start]; first <= '"' || first == '*' || text[cell.End-1] <= ' ' {
			w.rows = row
			return
		}
	}
}

// doubtfulStarts marks the first bytes of lines that checkStarts must look at.
type doubtfulStarts [256]bool

func doubtfulStartsOf(shape *table.Shape) (doubtful doubtfulStarts) {
	for first := range doubtful {
		doubtful[first] = !isPlainStart([]byte{byte(first)}) || bytes.IndexByte([]byte("tTsSgG"), byte(first)) >= 0 || shape.HeaderStartsWith(byte(first))
	}
	return doubtful
}

// checkStarts takes the cells of the first column.
func (w *window) checkStarts(cells []packed.Span, doubtful *doubtfulStarts) {
	text := w.text
	for row, cell := range cells {
		if !doubtful[text[cell.Start]] {
			continue
		}
		// A row that is too short may not end there, but a later column stops at it.
		if line := text[cell.Start:max(w.start(row+1)-w.lineEnd, cell.End)]; !isPlainStart(line) || w.shape.IsHeader(line) {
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

func (w *window) appendSizes(sizes []int64, cells []packed.Span) []int64 {
	had := len(sizes)
	sizes = slices.Grow(sizes, len(cells))[:had+len(cells)]
	text, added := w.text, sizes[had:][:len(cells)]
	for row, cell := range cells {
		size, ok := fieldvalue.EightDigits(binary.LittleEndian.Uint64(text[cell.Start:]), int(cell.End-cell.Start))
		if cell.End-cell.Start > 8 {
			size, ok = fieldvalue.Digits(w.at(cell))
			ok = ok && size <= packed.MaxSize
		}
		if added[row] = size; !ok {
			w.rows = row
			break
		}
	}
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
