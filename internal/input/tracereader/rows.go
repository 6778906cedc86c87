package tracereader

import (
	"errors"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/table"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// eachRow is eachLine for a table. If plain is not nil, it takes the rows that it can.
func (s *sink) eachRow(in *input, shape table.Shape, ragged bool, plain *plainReader, read func(fields [][]byte) error) error {
	lines := in.Lines()
	rows := table.NewReader(lines, shape)
	rows.Ragged = ragged
	rows.Skipped = func(reason string) {
		s.at = rows.Line
		s.skip(reason)
	}
	var batch table.PlainRows
	for !s.stopped() {
		if rows.NextPlain(&batch) {
			s.readBatch(&batch, plain, read)
			continue
		}
		if !rows.Next() {
			break
		}
		s.at = rows.Line
		if rows.Bad != nil {
			s.bad(rows.Bad)
		} else if err := read(rows.Fields); err != nil {
			s.bad(err)
		}
	}
	if s.noteEncoding(lines); lines.Encoding == textfile.Legacy {
		s.warn("the text is not UTF-8 and was read as %s; no count depends on that, but if keys look wrong, save the file as UTF-8", lines.Encoding)
	}
	for _, doubt := range rows.Doubts() {
		s.warn("%s", doubt)
	}
	return lines.Err()
}

func (s *sink) readBatch(batch *table.PlainRows, plain *plainReader, read func(fields [][]byte) error) {
	for row := 0; row < batch.Count && !s.stopped(); row++ {
		if plain != nil {
			row = plain.read(batch, row)
		}
		if s.at = batch.FirstLine + int64(min(row, batch.Count-1)); row == batch.Count {
			return
		}
		if err := read(batch.Fields(row)); err != nil {
			s.bad(err)
		}
	}
}

// A rowReader turns a table's rows into requests.
type rowReader struct {
	layout
	out   *sink
	style fieldvalue.Style
	ops   *opReader
	// key is the place of the key, in whichever role.
	key int
	// deliver passes on a row whose usual columns have been read.
	deliver func(fields [][]byte, r packed.Request) error
	// requestLines says that keys are spelled "GET /a HTTP/1.1".
	requestLines bool

	log     accessLog
	scratch []byte
	runningTotal
}

// readRows reads a table whose columns have roles.
func readRows(in *input, out *sink, shape table.Shape, l layout) error {
	t := &rowReader{layout: l, out: out, key: l.columns[l.keyRole()].at, log: accessLog{out: out}}
	t.stored = t.stored || t.has(roleKeySize)
	if err := t.prepare(shape); err != nil {
		return err
	}
	if err := t.chooseDelivery(); err != nil {
		return err
	}
	t.describe(shape)
	var columns packed.Columns
	for r, column := range map[role]packed.Columns{roleSize: packed.Sizes, roleTime: packed.Times, roleOp: packed.Ops, roleTTL: packed.TTLs, roleFetch: packed.Fetches} {
		if t.has(r) {
			columns |= column
		}
	}
	if t.stored {
		columns |= packed.Ops
	}
	out.begin(columns)
	err := out.eachRow(in, shape, l.ragged, t.plain(), t.read)
	if t.held != nil {
		t.settleHeld(true)
	}
	return err
}

func (t *rowReader) read(fields [][]byte) (err error) {
	if t.held != nil {
		if t.settleHeld(false); t.out.stopped() {
			return nil
		}
	}
	r := packed.Request{Size: 1, Fetch: packed.NoFetch}
	if at := t.columns[roleOp].at; at >= 0 {
		if r.Op, err = t.ops.read(fields[at]); err != nil {
			return t.unlessTotal(fields, fmt.Errorf("op %w", err))
		}
	}
	if c := &t.columns[roleSize]; c.at >= 0 {
		var plain bool
		if r.Size, plain = fieldvalue.Digits(fields[c.at]); !plain || c.unit != 1 {
			if r.Size, err = t.size(fields[c.at], r.Op); err != nil {
				return err
			}
		}
	}
	if at := t.columns[roleTime].at; at >= 0 {
		text := fields[at]
		if t.has(roleDate) {
			t.scratch = append(append(append(t.scratch[:0], fields[t.columns[roleDate].at]...), ' '), text...)
			text = t.scratch
		}
		if r.Time, err = t.out.clock.Parse(text); err != nil {
			return t.unlessTotal(fields, fmt.Errorf("time %w", err))
		}
	}
	if c := &t.columns[roleTTL]; c.at >= 0 && !fieldvalue.Missing(fields[c.at]) && string(fields[c.at]) != "-1" {
		if r.TTL, err = t.style.Duration(fields[c.at], c.unit); err != nil {
			return t.unlessTotal(fields, fmt.Errorf("TTL %w", err))
		}
	}
	if c := &t.columns[roleFetch]; c.at >= 0 && !fieldvalue.Missing(fields[c.at]) {
		if r.Fetch, err = t.style.Duration(fields[c.at], c.unit); err != nil {
			return t.unlessTotal(fields, fmt.Errorf("fetch time %w", err))
		}
	}
	if len(fields[t.key]) == 0 {
		return t.unlessTotal(fields, errors.New("the key is empty"))
	}
	if r.Size == t.total && r.Size > 0 && t.isTotal(fields) {
		t.hold(fields, r)
		return nil
	}
	return t.accept(fields, r)
}

func (t *rowReader) accept(fields [][]byte, r packed.Request) error {
	t.total += max(r.Size, 0)
	if t.has(roleCount) {
		return t.repeat(fields, r)
	}
	return t.add(fields, r)
}

func (t *rowReader) add(fields [][]byte, r packed.Request) error {
	if t.deliver != nil {
		return t.deliver(fields, r)
	}
	t.out.addText(fields[t.key], r)
	return nil
}

// size reads any size but plain digits. One may be missing where no object is named.
func (t *rowReader) size(text []byte, op packed.Op) (int64, error) {
	if fieldvalue.Missing(text) {
		if !holdsObject(op) {
			return 0, nil
		}
		if op == packed.Get && t.isHTTP() && t.has(roleKey) && !t.stored {
			return noSize, nil
		}
	}
	size, err := t.style.Size(text, t.columns[roleSize].unit)
	if err != nil {
		return 0, fmt.Errorf("size %w", err)
	}
	return size, nil
}

func (t *rowReader) repeat(fields [][]byte, r packed.Request) error {
	count, err := t.style.Count(fields[t.columns[roleCount].at])
	if err != nil {
		return fmt.Errorf("op_count %w", err)
	}
	if count == 0 {
		t.out.skip("op_count is 0")
	}
	if err = t.out.expand(count, "requests (op_count)"); r.Size > packed.MaxSize {
		count = min(count, 1) // The sink counts it as one bad row.
	}
	for ; count > 0 && err == nil && !t.out.stopped(); count-- {
		err = t.add(fields, r)
	}
	return err
}
