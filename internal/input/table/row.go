package table

import "bytes"

// A RowSplitter reads the rows that need no other line, so that several goroutines can share a table.
type RowSplitter struct {
	shape    Shape
	splitter splitter
	joined   []byte
}

// NewRowSplitter returns a splitter for one goroutine.
func NewRowSplitter(shape Shape) *RowSplitter {
	return &RowSplitter{shape: shape, splitter: splitter{delimiter: shape.Delimiter}}
}

// Row returns the fields of a line below the header, as a Reader would. It
// returns nil for a line that is no plain row, which a Reader must look at.
func (r *RowSplitter) Row(line []byte) [][]byte {
	if start := bytes.TrimSpace(line); len(start) == 0 || start[0] == '#' || start[0] == '`' || r.shape.IsHeader(line) {
		return nil
	}
	fields, err := r.splitter.split(line)
	if fields = r.mended(fields); err != nil || !r.fits(fields) || filled(fields) == 0 {
		return nil
	}
	return fields
}

// IsHeader reports whether a line repeats the header.
func (s *Shape) IsHeader(line []byte) bool { return string(line) == string(s.headerLine) }

// HeaderStartsWith reports whether a line that starts with this byte may be the header.
func (s *Shape) HeaderStartsWith(first byte) bool {
	return len(s.headerLine) > 0 && s.headerLine[0] == first
}

func (r *RowSplitter) fits(fields [][]byte) bool {
	return len(fields) >= r.shape.Width && (r.shape.Ragged || filled(fields) <= r.shape.Width)
}

// mended fills up a row that ends early, and joins the pieces of a wide column.
func (r *RowSplitter) mended(fields [][]byte) [][]byte {
	if len(fields) == r.shape.Width {
		return fields
	}
	if extra, at := filled(fields)-r.shape.Width, r.shape.Wide; extra > 0 && at > 0 {
		r.joined = append(r.joined[:0], fields[at]...)
		for _, piece := range fields[at+1 : at+1+extra] {
			r.joined = append(append(r.joined, r.shape.Delimiter), piece...)
		}
		fields[at] = r.joined
		return append(fields[:at+1], fields[at+1+extra:]...)
	}
	if r.shape.Header != nil && mayEndEarly(r.shape.Delimiter, len(fields)) {
		for len(fields) < r.shape.Width {
			fields = append(fields, []byte{})
		}
		r.splitter.fields = fields
	}
	return fields
}
