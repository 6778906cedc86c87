package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A plainParser splits and judges in one loop. It knows only the commonest table:
// a key, and perhaps a size in bytes and a time, without quotes or padding.
type plainParser struct {
	*plan
	shape table.Shape
	clock fieldvalue.Clock
}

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
	return &plainParser{plan: p, shape: g.shape}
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
	sizeAt, timeAt, last, delimiter := p.At(vocabulary.Size), p.At(vocabulary.Time), p.shape.Width-1, p.shape.Delimiter
	for len(text) > 0 && len(b.lines) < fullBatch {
		end := bytes.IndexByte(text, '\n')
		line := text[:end]
		if end > 0 && line[end-1] == '\r' {
			line = line[:end-1]
		}
		if !isPlainStart(line) || p.shape.IsHeader(line) || delimiter == table.Spaces && bytes.IndexByte(line, '\t') >= 0 {
			break
		}
		var key []byte
		r, ok := packed.Request{Size: 1}, true
		for at := 0; at <= last && ok; at++ {
			field := line
			if at < last {
				cut := bytes.IndexByte(line, delimiter)
				if cut < 0 {
					return text
				}
				field, line = line[:cut], line[cut+1:]
			}
			if at == sizeAt {
				r.Size, ok = fieldvalue.Digits(field)
				ok = ok && r.Size <= packed.MaxSize
				continue
			}
			if ok = len(field) > 0 && field[0] > '"' && field[len(field)-1] > ' ' && (at < last || last == 0 && delimiter == table.None || bytes.IndexByte(field, delimiter) < 0); at == p.key {
				key = field
			} else if at == timeAt && ok {
				var err error
				r.Time, err = p.clock.Parse(field)
				ok = err == nil
			}
		}
		if !ok || string(key) == "*" {
			break
		}
		b.line, b.sizeSum, text = b.line+1, b.sizeSum+r.Size, text[end+1:]
		b.add(key, &r)
	}
	return text
}

// isPlainStart rules out comments, fences, byte-order marks and the labels of totals.
func isPlainStart(line []byte) bool {
	if len(line) == 0 || line[0] <= '#' || line[0] == '`' || line[0] >= 0x80 {
		return false
	}
	if len(line) < len("sum") {
		return true
	}
	start := [3]byte{line[0] | 0x20, line[1] | 0x20, line[2] | 0x20}
	return start != [3]byte{'t', 'o', 't'} && start != [3]byte{'s', 'u', 'm'} && start != [3]byte{'g', 'r', 'a'}
}
