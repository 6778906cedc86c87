package tracereader

import (
	"bytes"

	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A runningTotal is what it takes to tell a spreadsheet's total from a request.
type runningTotal struct {
	total int64 // of the sizes so far
	held  *heldRow
}

// A heldRow reads both as a request and as a spreadsheet's total. It is a
// request if another row follows.
type heldRow struct {
	line    int64
	fields  [][]byte
	request packed.Request
}

// isTotal reports whether the row is labelled as a total, and sums the sizes above it.
func (t *rowReader) isTotal(fields [][]byte) bool {
	if !t.has(roleSize) || !table.IsTotal(fields) {
		return false
	}
	size, err := t.size(fields[t.columns[roleSize].at], packed.Get)
	return err == nil && size == t.total
}

// unlessTotal returns err, unless the row is a total, which is skipped.
func (t *rowReader) unlessTotal(fields [][]byte, err error) error {
	if !t.isTotal(fields) {
		return err
	}
	t.skipTotal()
	return nil
}

func (t *rowReader) skipTotal() {
	t.out.skip("total")
	t.out.warn("line %d was left out as the total of the rows above it; if it is a request, change its key", t.out.at)
}

func (t *rowReader) hold(fields [][]byte, r packed.Request) {
	t.held = &heldRow{line: t.out.at, request: r}
	for _, field := range fields {
		t.held.fields = append(t.held.fields, bytes.Clone(field))
	}
}

// settleHeld delivers or skips the held row, under its own line number.
func (t *rowReader) settleHeld(isLast bool) {
	held, now := t.held, t.out.at
	t.held, t.out.at = nil, held.line
	if isLast {
		t.skipTotal()
	} else if err := t.accept(held.fields, held.request); err != nil {
		t.out.bad(err)
	}
	t.out.at = now
}
