package tracereader

import (
	"cmp"

	"github.com/hitcurve/hitcurve/internal/packed"
)

// A sink takes what a format reads from one file. It applies the options and
// keeps the account of what was left out, so that formats only parse. Text comes
// in batches, through commit; binary records come one by one, through addNumber.
//
// Adding never fails. Once the limit is reached or something has gone wrong,
// stopped reports true and further requests are dropped; the format should then
// return nil.
type sink struct {
	*assembly
	format *format
	// isLog tolerates bad lines up to 1%. Otherwise the first is an error.
	isLog bool
	info  packed.Info
	// columns are those that this file has.
	columns packed.Columns
	// turn is set when files are joined; see awaitTurn.
	turn *turn
	// at is the line being read. A binary format counts it up itself, and sets
	// unit to what it counts, such as "record".
	at    int64
	unit  string
	clock fileClock

	// These are gathered from the batches.
	sizeSum, expanded, blank int64
	hosted, unhosted         int64
	seen                     roleSet
	topics                   []string
	strays                   strayWatch

	held     *heldRow
	reversal *reversal
	optional []bool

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

// addNumber appends a request whose key is a number. Set r.Fetch to
// packed.NoFetch if Fetches were declared and this request has none.
func (s *sink) addNumber(key uint64, r packed.Request) {
	if s.admit(&r) {
		s.builder.AddNumber(key, r)
	}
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
		s.bad(errSize(r.Size))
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

// adopt takes a finished trace, in place of begin and commit.
func (s *sink) adopt(t *packed.Trace) error {
	s.info.Notes = append(s.info.Notes, t.Info.Notes...)
	if s.turn == nil && s.opts.Limit == 0 && !s.opts.StripQuery {
		s.adopted = t
		return nil
	}
	s.unit = "request"
	s.begin(t.Columns)
	return s.addTrace(t, 0)
}

// addTrace adds every request of a trace, later by some nanoseconds.
func (s *sink) addTrace(t *packed.Trace, delay int64) error {
	numbers, numbered := t.Keys.(packed.NumberKeys)
	var key []byte
	var b batch
	var r packed.Request
	blocks := t.Scan(packed.AllColumns)
	for !s.stopped() && s.ctx.Err() == nil && blocks.Next() {
		b.reset(s.columns)
		for i, id := range blocks.IDs {
			r = blocks.Request(i)
			if b.line, r.Time = b.line+1, r.Time+delay; numbered {
				b.addNumber(numbers[id], &r)
			} else {
				key = t.Keys.Append(key[:0], id)
				b.add(s.opts.stripped(key), &r)
			}
		}
		s.commit(&b, s.at)
	}
	return cmp.Or(blocks.Err(), s.ctx.Err())
}
