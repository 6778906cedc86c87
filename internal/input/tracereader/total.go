package tracereader

import (
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/vocabulary"
)

// A heldRow reads both as a request and as a spreadsheet's total. It is a
// request if another row follows.
type heldRow struct {
	batch
	line int64
}

// takeTotal deals with a row that is labelled as a total, and sums the sizes above
// it. The batch holds what the row comes to, and err why it is no request.
func (s *sink) takeTotal(p *plan, rows *table.Reader, b *batch, err error) bool {
	if !table.IsTotal(rows.Fields) {
		return false
	}
	if s.held != nil {
		s.releaseHeld()
	}
	c := p.Columns[vocabulary.Size]
	if size, sizeErr := p.style.Size(rows.Fields[c.At], c.Unit); sizeErr != nil || size != s.sizeSum || size == 0 && err == nil {
		return false
	}
	if s.held, *b = (&heldRow{*b, rows.Line}), (batch{}); err != nil {
		s.dropHeld()
	}
	return true
}

// releaseHeld adds the held row, under its own line number.
func (s *sink) releaseHeld() {
	held := s.held
	s.held = nil
	s.commit(&held.batch, held.line-1)
}

// dropHeld leaves out the held row, if there is one.
func (s *sink) dropHeld() {
	if s.held == nil || s.stopped() {
		return
	}
	s.at, s.held = s.held.line, nil
	s.skip("total")
	s.warn("line %d was left out as the total of the rows above it; if it is a request, change its key", s.at)
}
