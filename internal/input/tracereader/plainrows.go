package tracereader

import (
	"bytes"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A plainParser splits and judges a window of text at a time, column by column, in short loops. It
// knows only the commonest table: a key, and perhaps a size in bytes and a time, without quotes or padding.
type plainParser struct {
	*plan
	shape table.Shape
	clock fieldvalue.Clock

	// The window grows while rows are plain, so that little work is lost on one that is not.
	window      int
	cuts        []uint16
	keys, cells []packed.Span
}

const (
	leastWindow = 256
	mostWindow  = 16 << 10
)

// plainParser returns nil, which takes no row, if the table or the options are not that plain.
func (g *rowGrammar) plainParser() *plainParser {
	p := g.plan
	if p == nil || p.http || p.stored || p.wholeSizes || p.opts.BlockSize != 0 || p.opts.StripQuery || p.Has(vocabulary.Size) && p.Columns[vocabulary.Size].Unit != 1 {
		return nil
	}
	others := p.Layout
	if others.Drop(p.KeyRole(), vocabulary.Size, vocabulary.Time); others.Used() != nil {
		return nil
	}
	return &plainParser{plan: p, shape: g.shape, window: leastWindow}
}

func (p *plainParser) start() {
	if p != nil {
		p.clock = p.plan.clock.Copy()
	}
}

// parse takes the first rows of text, and returns the rest from the first that is not plain.
func (p *plainParser) parse(text []byte, b *batch) []byte {
	if p == nil {
		return text
	}
	for len(text) > 0 && len(b.lines) < fullBatch {
		w := p.cut(text[:min(len(text), p.window)], fullBatch-len(b.lines))
		whole := w.rows
		p.take(&w, b)
		text = text[w.start(w.rows):]
		if w.rows < whole || whole == 0 && p.window >= min(len(text), mostWindow) {
			p.window = leastWindow
			break
		}
		p.window = min(2*p.window, mostWindow)
	}
	return text
}

// A window is some rows of a table. Each check lowers rows to the first that fails it.
type window struct {
	text        []byte
	cuts        []uint16 // one before the first cell, and one after each
	width, rows int
	delimiter   byte
	crlf        bool // of the first row; one that ends otherwise is left for the next window
}

func (p *plainParser) cut(text []byte, mostRows int) window {
	if p.shape.Delimiter == table.Spaces {
		text, _, _ = bytes.Cut(text, []byte{'\t'})
	}
	p.cuts = append(slices.Grow(p.cuts[:0], 1+len(text)+splitter.CutsSlack), math.MaxUint16) // That is -1.
	p.cuts = p.cuts[:1+len(splitter.Cuts(p.cuts[1:], text, p.shape.Delimiter))]
	w := window{text: text, cuts: p.cuts, width: p.shape.Width, rows: min((len(p.cuts)-1)/p.shape.Width, mostRows), delimiter: p.shape.Delimiter}
	w.crlf = w.rows > 0 && bytes.HasSuffix(text[:w.start(1)], []byte("\r\n"))
	return w
}

func (w *window) start(row int) int { return int(w.cuts[row*w.width] + 1) }

// column returns its cells, none of which is empty. A row with too few or too many has the wrong byte after one of them.
func (w *window) column(cells []packed.Span, at int) []packed.Span {
	after, trim := w.delimiter, uint16(0)
	if at == w.width-1 {
		if after = '\n'; w.crlf {
			trim = 1
		}
	}
	cells = slices.Grow(cells[:0], w.rows)[:w.rows]
	text, cuts := w.text, w.cuts
	for row := range cells {
		start, end := cuts[at]+1, cuts[at+1]
		if text[end] != after || start+trim >= end || trim != 0 && text[end-1] != '\r' {
			w.rows = row
			break
		}
		cells[row] = packed.Span{Start: start, End: end - trim}
		at += w.width
	}
	return cells[:w.rows]
}

// checkBare rules out quotes and padding, and the star that stands for no key.
func (w *window) checkBare(cells []packed.Span) {
	text := w.text
	for row, cell := range cells {
		if first := text[cell.Start]; first <= '"' || text[cell.End-1] <= ' ' || first == '*' {
			w.rows = row
			return
		}
	}
}

func (p *plainParser) checkStarts(w *window) {
	text, start, lineEnd := w.text, 0, 1
	if w.crlf {
		lineEnd = 2
	}
	for row := range w.rows {
		next := w.start(row + 1)
		if line := text[start : next-lineEnd]; !isPlainStart(line) || p.shape.IsHeader(line) {
			w.rows = row
			return
		}
		start = next
	}
}

// take adds the window's rows, up to the first that is not plain.
func (p *plainParser) take(w *window, b *batch) {
	sizeAt, timeAt, had := p.At(vocabulary.Size), p.At(vocabulary.Time), b.len()
	for at := range w.width {
		if at == p.key {
			p.keys = w.column(p.keys, at)
			w.checkBare(p.keys)
		} else if p.cells = w.column(p.cells, at); at == sizeAt {
			b.Sizes = w.appendSizes(b.Sizes, p.cells)
		} else {
			w.checkBare(p.cells)
		}
	}
	p.checkStarts(w)
	for row := 0; p.numberedAddresses && row < w.rows; row++ {
		if !isNumericKey(w.text[p.keys[row].Start:p.keys[row].End]) {
			w.rows = row
		}
	}
	if timeAt >= 0 { // It comes last, since the clock learns from what it reads.
		p.cells = w.column(p.cells, timeAt)
		b.Times = w.appendTimes(b.Times, p.cells, &p.clock)
	}
	if sizeAt >= 0 {
		b.Sizes = b.Sizes[:had+w.rows]
		b.sizeSum += sum(b.Sizes[had:])
	}
	b.addKeys(w.text, p.keys[:w.rows])
}

func (w *window) appendSizes(sizes []int64, cells []packed.Span) []int64 {
	had := len(sizes)
	sizes = slices.Grow(sizes, len(cells))[:had+len(cells)]
	text, added := w.text, sizes[had:][:len(cells)]
	for row, cell := range cells {
		size, ok := fieldvalue.Digits(text[cell.Start:cell.End])
		if added[row] = size; !ok || size > packed.MaxSize {
			w.rows = row
			break
		}
	}
	return sizes
}

func (w *window) appendTimes(times []int64, cells []packed.Span, clock *fieldvalue.Clock) []int64 {
	for row, cell := range cells {
		time, err := clock.Parse(w.text[cell.Start:cell.End])
		if err != nil {
			w.rows = row
			break
		}
		times = append(times, time)
	}
	return times
}

func sum(sizes []int64) (total int64) {
	for _, size := range sizes {
		total += size
	}
	return total
}

// isPlainStart rules out comments, fences, byte-order marks and the labels of totals.
func isPlainStart(line []byte) bool {
	if len(line) == 0 || line[0] <= '#' || line[0] == '`' || line[0] >= 0x80 {
		return false
	}
	if len(line) < len("sum") {
		return true
	}
	start := (uint32(line[0])<<16 | uint32(line[1])<<8 | uint32(line[2])) | 0x202020
	return start != 't'<<16|'o'<<8|'t' && start != 's'<<16|'u'<<8|'m' && start != 'g'<<16|'r'<<8|'a'
}
