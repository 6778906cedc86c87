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
	keyAt, sizeAt, timeAt, last, delimiter := p.key, p.At(vocabulary.Size), p.At(vocabulary.Time), p.shape.Width-1, p.shape.Delimiter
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
		var size, time int64
		for at := 0; at <= last; at++ {
			field := line
			if at < last || at != sizeAt {
				cut := bytes.IndexByte(line, delimiter)
				if cut < 0 != (at == last) {
					return text
				}
				if cut >= 0 {
					field, line = line[:cut], line[cut+1:]
				}
			}
			var ok bool
			if at == sizeAt {
				size, ok = fieldvalue.Digits(field)
			} else if ok = len(field) > 0 && field[0] > '"' && field[len(field)-1] > ' '; at == keyAt {
				key = field
			} else if at == timeAt && ok {
				var err error
				time, err = p.clock.Parse(field)
				ok = err == nil
			}
			if !ok {
				return text
			}
		}
		if size > packed.MaxSize || string(key) == "*" || p.numberedAddresses && !isNumericKey(key) {
			break
		}
		b.line, b.sizeSum, text = b.line+1, b.sizeSum+size, text[end+1:]
		if b.lines = append(b.lines, b.line); b.text.Len() > 0 {
			b.text.Add(key)
		} else {
			b.addKey(key)
		}
		if sizeAt >= 0 {
			b.Sizes = append(b.Sizes, size)
		}
		if timeAt >= 0 {
			b.Times = append(b.Times, time)
		}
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
	start := (uint32(line[0])<<16 | uint32(line[1])<<8 | uint32(line[2])) | 0x202020
	return start != 't'<<16|'o'<<8|'t' && start != 's'<<16|'u'<<8|'m' && start != 'g'<<16|'r'<<8|'a'
}
