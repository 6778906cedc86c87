package table

import "bytes"

// PlainRows are consecutive rows that need no care: each is one line of the
// table's width, without quotes or padding. They are valid until the reader's next call.
type PlainRows struct {
	// FirstLine is the number of row 0's line.
	FirstLine int64
	Count     int

	text   []byte
	width  int
	starts []uint32 // of each row's fields, and where one more would start
	fields [][]byte
}

// Field returns one field of a row.
func (p *PlainRows) Field(row, column int) []byte {
	at := row*(p.width+1) + column
	return p.text[p.starts[at] : p.starts[at+1]-1]
}

// Fields returns all of a row, until the next call.
func (p *PlainRows) Fields(row int) [][]byte {
	p.fields = p.fields[:0]
	for column := range p.width {
		p.fields = append(p.fields, p.Field(row, column))
	}
	return p.fields
}

// mostPlainRows keeps a batch of rows in the processor's nearest cache.
const mostPlainRows = 256

// NextPlain is Next for many rows at once, which is quicker.
// It reports false if the next line is one that Next must look at.
func (r *Reader) NextPlain(p *PlainRows) bool {
	if len(r.pending) > 0 || r.lines.Number < r.shape.Start {
		return false
	}
	text, used := r.lines.Ahead(), 0
	p.FirstLine, p.Count, p.text, p.width, p.starts = r.lines.Number+1, 0, text, r.shape.Width, p.starts[:0]
	for ; p.Count < mostPlainRows; p.Count++ {
		length := bytes.IndexByte(text[used:], '\n')
		if length <= 0 {
			break
		}
		line := text[used : used+length]
		if line[length-1] == '\r' {
			line = line[:length-1]
		}
		if !r.isPlainStart(line) || !p.split(line, used, r.shape.Delimiter) {
			break
		}
		used += length + 1
	}
	r.lines.Pass(p.Count, used)
	return p.Count > 0
}

// isPlainStart rules out comments, fences, byte-order marks, empty first fields and repeated headers.
func (r *Reader) isPlainStart(line []byte) bool {
	return len(line) > 0 && line[0] > '#' && line[0] != '`' && line[0] != 0xef && line[0] != r.shape.Delimiter && string(line) != string(r.shape.headerLine)
}

// split records the fields of a line that lies at an offset in the text, and reports whether they are plain.
func (p *PlainRows) split(line []byte, offset int, delimiter byte) bool {
	if delimiter == Spaces && bytes.IndexByte(line, '\t') >= 0 {
		return false
	}
	starts := append(p.starts, uint32(offset)) //nolint:gocritic // It is kept only if the row is plain.
	for left := p.width - 1; ; left-- {
		field := line
		end := bytes.IndexByte(line, delimiter)
		if end >= 0 {
			field, line = line[:end], line[end+1:]
		}
		if (end < 0) != (left == 0) || len(field) == 0 && delimiter == Spaces || mayBeQuotedOrPadded(field) {
			return false
		}
		offset += len(field) + 1
		if starts = append(starts, uint32(offset)); left == 0 {
			p.starts = starts
			return true
		}
	}
}
