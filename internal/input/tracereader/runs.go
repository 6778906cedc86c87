package tracereader

import (
	"runtime"
	"sync/atomic"

	"github.com/hitcurve/hitcurve/internal/input/textfile"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A grammar reads the lines that need no other line.
type grammar struct {
	columns packed.Columns
	// newParser returns a function for one goroutine. It adds the first lines of
	// text to a batch, up to one that needs care or until the batch is full, and
	// returns what is left. What it makes of a line must not depend on earlier calls.
	newParser func() func(text []byte, b *batch) (rest []byte)
}

// A run is the start of some text, parsed.
type run struct {
	batch
	length  int
	grammar *grammar
}

// mostParsers is about as many as it takes to keep the one goroutine busy that numbers the keys.
const mostParsers = 8

// eachRun reads the lines to their end, on several goroutines once the file has
// proved long. The result is that of reading them one by one.
//
// A line that the grammar leaves is given to careful, which consumes it and any
// that belong with it, and returns the grammar of the lines after them.
func (s *sink) eachRun(lines *textfile.Lines, first *grammar, careful func() *grammar) {
	var current atomic.Pointer[grammar]
	current.Store(first)
	newPreparer := func() func(text []byte, r *run) {
		var g *grammar
		var parse func(text []byte, b *batch) []byte
		return func(text []byte, r *run) {
			if now := current.Load(); now != g {
				g, parse = now, now.newParser()
			}
			r.reset(g.columns)
			r.length, r.grammar = len(text)-len(parse(text, &r.batch)), g
			r.text.Hash()
		}
	}
	prepare, own := newPreparer(), new(run)
	var ahead *textfile.Lookahead[run]
	for !s.stopped() && lines.More() {
		var r *run
		if ahead != nil {
			r = ahead.Prepared()
		}
		if r == nil || r.grammar != current.Load() {
			r = own
			prepare(lines.Ahead(), r)
		}
		needsCare, length := !r.isFull() && r.length < len(lines.Ahead()), r.length
		s.commit(&r.batch, lines.Number)
		if lines.Pass(int(r.line), length); needsCare && !s.stopped() {
			current.Store(careful())
		}
		if parsers := min(runtime.GOMAXPROCS(0), mostParsers); ahead == nil && parsers > 1 && !s.stopped() && !s.merged && !lines.NearEnd() {
			ahead = textfile.LookAhead(lines, parsers, newPreparer)
			defer ahead.Stop()
		}
	}
}
