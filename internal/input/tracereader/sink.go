package tracereader

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A sink takes what a format reads from one file. It applies the options and
// keeps the account of what was left out, so that formats only parse.
//
// Adding never fails. Once the limit is reached or something has gone wrong,
// stopped reports true and further requests are dropped; the format should then
// return nil. eachLine does all that for formats made of lines.
type sink struct {
	*assembly
	format *format
	info   packed.Info
	// columns are those that this file has.
	columns packed.Columns
	// turn is set when files are joined; see awaitTurn.
	turn *turn
	// at is the line being read. A format that does not use eachLine counts it
	// up itself, and sets unit to what it counts, such as "record".
	at   int64
	unit string
	// clock reads this file's times, in any usual spelling.
	clock fieldvalue.Clock

	textKeys bool
	expanded int64
	blank    int64
	badLines int64
	firstBad error
	err      error
}

// begin declares the columns that the requests carry. It comes before the first
// of them. Declaring Ops, TTLs or Fetches that turn out empty is harmless.
func (s *sink) begin(columns packed.Columns) {
	s.columns = columns
	if s.turn == nil {
		s.start(columns)
	}
}

func (s *sink) stopped() bool { return s.err != nil || s.full }

// eachLine calls read with every line that is not blank. An error from read makes that a bad line.
func (s *sink) eachLine(in *input, read func(line []byte) error) error {
	lines := in.Lines()
	for !s.stopped() && lines.Next() {
		s.at = lines.Number
		if line := lines.Bytes(); len(line) == 0 || line[0] <= ' ' && len(bytes.TrimSpace(line)) == 0 {
			s.blank++
		} else if err := read(line); err != nil {
			s.bad(err)
		}
	}
	if s.noteEncoding(lines); lines.Mixed != 0 {
		s.note("line %d is not UTF-8, unlike the text around it; keys are compared byte by byte", lines.Mixed)
	}
	return lines.Err()
}

func (s *sink) noteEncoding(lines *textfile.Lines) {
	if lines.Encoding != "" {
		s.note("encoding: %s", lines.Encoding)
	}
}

// add appends a request. The key is copied. Set r.Fetch to packed.NoFetch if
// Fetches were declared and this request has none.
func (s *sink) add(key []byte, r packed.Request) {
	if s.admit(&r) {
		s.builder.Add(s.stripped(key), r)
	}
}

// addNumber is add for a key that is a decimal number.
func (s *sink) addNumber(key uint64, r packed.Request) {
	if s.admit(&r) {
		s.builder.AddNumber(key, r)
	}
}

// addText is add for a key that is often a number, which is then faster.
func (s *sink) addText(key []byte, r packed.Request) {
	// Once one key is no number, the builder is better off without switching.
	if !s.textKeys {
		if n, ok := numericKey(key); ok {
			s.addNumber(n, r)
			return
		}
		s.textKeys = true
	}
	s.add(key, r)
}

// numericKey reads a key that is a number as Go would write it. Keys are text, so 007 is not 7.
func numericKey(key []byte) (uint64, bool) {
	n, ok := fieldvalue.Digits(key)
	return uint64(n), ok && (key[0] != '0' || len(key) == 1)
}

func (s *sink) admit(r *packed.Request) bool {
	if s.turn != nil {
		if s.awaitTurn(r.Time); !s.columns.Has(packed.Fetches) {
			r.Fetch = packed.NoFetch
		}
	}
	if s.stopped() {
		return false
	}
	if uint64(r.Size) > packed.MaxSize {
		s.bad(fmt.Errorf("size %d is not between 0 and 1 PiB", r.Size))
		return false
	}
	if err := s.builder.Err(); err != nil {
		s.err = err
	}
	if r.Op.IsGet() {
		s.gets++
		s.full = s.gets == s.opts.Limit
	}
	return true
}

// direct returns the builder if requests need nothing of the sink, and otherwise nil.
func (s *sink) direct() *packed.Builder {
	if s.turn != nil || s.opts.Limit != 0 || s.opts.UnitSize || s.opts.StripQuery {
		return nil
	}
	return s.builder
}

func (s *sink) stripped(key []byte) []byte {
	if s.opts.StripQuery {
		if query := bytes.IndexByte(key, '?'); query > 0 {
			return key[:query]
		}
	}
	return key
}

// adopt takes a finished trace, in place of begin and add.
func (s *sink) adopt(t *packed.Trace) error {
	s.info.Notes = append(s.info.Notes, t.Info.Notes...)
	if s.turn == nil && s.opts.Limit == 0 && !s.opts.StripQuery {
		s.adopted = t
		return nil
	}
	s.unit = "request"
	s.begin(t.Columns)
	numbers, numbered := t.Keys.(packed.NumberKeys)
	var key []byte
	blocks := t.Scan(packed.AllColumns)
	for !s.stopped() && s.ctx.Err() == nil && blocks.Next() {
		for i, id := range blocks.IDs {
			if s.at++; numbered {
				s.addNumber(numbers[id], blocks.Request(i))
			} else {
				key = t.Keys.Append(key[:0], id)
				s.add(key, blocks.Request(i))
			}
		}
	}
	return cmp.Or(blocks.Err(), s.ctx.Err())
}
