package tracereader

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A reversal holds the requests of an export that starts with its newest line, until the oldest has been read.
type reversal struct{ batches []keptBatch }

type keptBatch struct {
	batch
	afterLine int64
}

// isNewestFirst reports whether times mostly fall.
func isNewestFirst(times []string, clock fieldvalue.Clock) bool {
	balance, previous := 0, int64(noTime)
	for _, text := range times {
		t, err := clock.Parse([]byte(text))
		switch {
		case err != nil:
			continue
		case previous == noTime:
		case t < previous:
			balance++
		case t > previous:
			balance -= 2
		}
		previous = t
	}
	return balance > 0
}

// keep copies a batch's requests, last first.
func (r *reversal) keep(b *batch, afterLine int64) {
	kept := keptBatch{batch{columns: b.columns, rules: slices.Clone(b.rules)}, afterLine}
	slices.Reverse(kept.rules)
	var key []byte
	var request packed.Request
	for row := b.len() - 1; row >= 0; row-- {
		key, request, kept.line = b.appendKey(key[:0], row), b.Request(row), b.lines[row]
		kept.add(key, &request)
	}
	r.batches = append(r.batches, kept)
}

// finishReversal adds what was held back.
func (s *sink) finishReversal() {
	r, lastLine := s.reversal, s.at
	if r == nil {
		return
	}
	s.reversal, s.clock.daily = nil, false
	s.note("the lines start with the newest, and are read from the last to the first")
	for i := len(r.batches) - 1; i >= 0 && !s.stopped(); i-- {
		s.commit(&r.batches[i].batch, r.batches[i].afterLine)
		r.batches[i] = keptBatch{}
	}
	s.at = lastLine
}
