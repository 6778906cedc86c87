package tracereader

import (
	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/splitter"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A plainParser splits and judges a window of rows at a time. It knows only the commonest
// table: a key, and perhaps a size in bytes and a time, without quotes or padding.
type plainParser struct {
	*plan
	clock fieldvalue.Clock
	signs splitter.Signs

	window window
	// The window's length grows while rows are plain, so that little work is lost on one that is not.
	length      int
	keys, cells []packed.Span
}

const (
	leastWindow = 256
	mostWindow  = 8 << 10 // It stays in the processor's nearest cache.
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
	return &plainParser{plan: p, signs: firstBytesOf(&g.shape), window: window{shape: &g.shape, spare: new(packed.Sheet)}, length: leastWindow}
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
	for w := &p.window; len(text) > 0 && b.len() < fullBatch; p.length = min(2*p.length, mostWindow) {
		w.open(text[:min(len(text), p.length)], fullBatch-b.len())
		whole := w.rows
		p.take(w, b)
		if text = text[w.start(w.rows):]; w.rows < whole || whole == 0 && p.length >= min(len(text), mostWindow) {
			p.length = leastWindow
			break
		}
	}
	return text
}

// take adds the window's rows, up to the first that is not plain.
func (p *plainParser) take(w *window, b *batch) {
	sizeAt, timeAt, had := p.At(vocabulary.Size), p.At(vocabulary.Time), b.len()
	mayStartOdd := sizeAt == 0
	for at := range w.shape.Width {
		var seen uint8
		switch at {
		case sizeAt:
			b.Sizes = w.appendSizes(b.Sizes, at)
		case p.key:
			p.keys, seen = w.bareCells(p.keys, at, &p.signs)
		default:
			p.cells, seen = w.bareCells(p.cells, at, &p.signs)
		}
		mayStartOdd = mayStartOdd || at == 0 && seen&startsOdd != 0
	}
	if mayStartOdd {
		w.checkStarts(&p.signs)
	}
	for row := 0; p.numberedAddresses && row < w.rows; row++ {
		if !isNumericKey(w.at(p.keys[row])) {
			w.rows = row
		}
	}
	if timeAt >= 0 { // It comes last, since the clock learns from what it reads.
		p.cells, _ = w.bareCells(p.cells, timeAt, &p.signs)
		b.Times = w.appendTimes(b.Times, p.cells, &p.clock)
	}
	if sizeAt >= 0 {
		b.Sizes = b.Sizes[:had+w.rows]
		b.sizeSum += sum(b.Sizes[had:])
	}
	b.addKeys(w.text, p.keys[:w.rows])
}

func sum(sizes []int64) (total int64) {
	for _, size := range sizes {
		total += size
	}
	return total
}
