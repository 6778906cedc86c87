package tracereader

import (
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/input/fieldvalue"
	"github.com/hitcurve/hitcurve/internal/packed"
)

// A batch is what a run of lines comes to: requests, and events for the account.
// Filling one needs no other line, so any goroutine can. Whatever depends on
// earlier lines is left to sink.commit, which takes the batches in order.
type batch struct {
	// Block has the batch's columns, and no ids.
	packed.Block
	columns packed.Columns
	// The keys are numbers until one is not.
	numbers []uint64
	text    packed.TextKeys
	// rules is empty if every size is as given.
	rules []sizeRule
	// lines holds each request's line, and line the current one. Both count from the batch's start.
	lines []int32
	line  int32

	events   []event
	topics   []string // of the warnings that are given once
	expanded int64    // the requests of rows that stand for several
	expands  string   // what those are, such as "blocks"
	sizeSum  int64
	untimed  bool // some time is noTime
	seen     roleSet
	// hosted and unhosted count the paths that came with a host, and those that plainly had none.
	hosted, unhosted int64
}

// A sizeRule says how a request's size goes with those of the key's earlier ones.
type sizeRule uint8

const (
	asGiven sizeRule = iota
	// defines makes this the key's known size.
	defines
	// suggests takes the known size, and with none defines it.
	suggests
	// orMisses takes the known size, and with none is a miss that inserts nothing.
	orMisses
	// recalls takes the known size, and with none is left out. Size holds the bytes sent.
	recalls
	// recallsForRange is recalls for a 206.
	recallsForRange
)

const (
	// noSize is that of a response whose size is not logged.
	noSize = -1
	// noTime is that of a line whose time is unreadable, which takes the one before.
	noTime = math.MinInt64
	// fullBatch is where a batch stops taking lines.
	fullBatch = 1 << 16
)

// An event is something to account for, which comes before a given request of its batch.
type event struct {
	kind  eventKind
	row   int
	line  int32
	text  string
	topic string
	bytes int64
	err   error
}

type eventKind uint8

const (
	blankLine eventKind = iota
	skipped
	omitted
	malformed
	noted
	warned
)

func (b *batch) reset(columns packed.Columns) {
	b.Clear()
	b.text.Clear()
	*b = batch{Block: b.Block, columns: columns, numbers: b.numbers[:0], text: b.text, rules: b.rules[:0], lines: b.lines[:0], events: b.events[:0], topics: b.topics[:0]}
}

func (b *batch) len() int     { return len(b.lines) }
func (b *batch) isFull() bool { return len(b.lines)+len(b.events) >= fullBatch }

// add appends a request. The key is copied.
func (b *batch) add(key []byte, r *packed.Request) {
	b.addKey(key)
	b.addColumns(r)
}

func (b *batch) addKey(key []byte) {
	if b.text.Len() == 0 {
		if number, ok := numericKey(key); ok {
			b.numbers = append(b.numbers, number)
			return
		}
		b.spellNumbers()
	}
	b.text.Add(key)
}

// addKeys adds the keys of requests that each have a line, one after the other. Their columns are left to the caller.
func (b *batch) addKeys(text *packed.Sheet, keys []packed.Span) {
	had, line := len(b.lines), b.line
	b.lines, b.line = slices.Grow(b.lines, len(keys))[:had+len(keys)], line+int32(len(keys))
	for i, lines := 0, b.lines[had:]; i < len(lines); i++ {
		lines[i] = line + int32(i) + 1
	}
	for ; len(keys) > 0 && b.text.Len() == 0; keys = keys[1:] {
		b.addKey(text[keys[0].Start:keys[0].End])
	}
	if len(keys) > 0 {
		b.text.AddEach(text, keys)
		b.text.Hash() // They are still in the nearest cache.
	}
}

func (b *batch) addNumber(key uint64, r *packed.Request) {
	if b.numbers = append(b.numbers, key); b.text.Len() > 0 {
		b.spellNumbers()
	}
	b.addColumns(r)
}

// numericKey reads a key that is a number as Go would write it. Keys are text, so 007 is not 7.
func numericKey(key []byte) (uint64, bool) {
	n, ok := fieldvalue.Unsigned(key)
	return n, ok && (key[0] != '0' || len(key) == 1)
}

func isNumericKey(key []byte) bool {
	_, ok := numericKey(key)
	return ok
}

// spellNumbers turns the keys into text.
func (b *batch) spellNumbers() {
	var digits [20]byte
	for i := range b.numbers {
		b.text.Add(packed.NumberKeys(b.numbers).Append(digits[:0], uint32(i)))
	}
	b.numbers = b.numbers[:0]
}

func (b *batch) addColumns(r *packed.Request) {
	b.lines = append(b.lines, b.line)
	if b.columns.Has(packed.Sizes) {
		b.Sizes = append(b.Sizes, r.Size)
	}
	if b.columns.Has(packed.Times) {
		b.Times = append(b.Times, r.Time)
	}
	if b.columns.Has(packed.Ops) {
		b.Ops = append(b.Ops, r.Op)
	}
	if b.columns.Has(packed.TTLs) {
		b.TTLs = append(b.TTLs, r.TTL)
	}
	if b.columns.Has(packed.Fetches) {
		b.Fetches = append(b.Fetches, r.Fetch)
	}
	if b.columns.Has(packed.Statuses) {
		b.Statuses = append(b.Statuses, r.Served)
	}
}

// appendKey adds a request's key to dst.
func (b *batch) appendKey(dst []byte, row int) []byte {
	if b.text.Len() > 0 {
		return b.text.Append(dst, uint32(row))
	}
	return packed.NumberKeys(b.numbers).Append(dst, uint32(row))
}

func (b *batch) record(e event) {
	e.row, e.line = b.len(), b.line
	b.events = append(b.events, e)
}

// skip, omit, bad, note and warn are those of the sink, for the current line.

func (b *batch) skip(reason string) { b.record(event{kind: skipped, text: reason}) }
func (b *batch) bad(cause error)    { b.record(event{kind: malformed, err: cause}) }
func (b *batch) note(text string)   { b.record(event{kind: noted, text: text}) }
func (b *batch) warn(text string)   { b.record(event{kind: warned, text: text}) }

func (b *batch) omit(reason string, bytes int64) {
	b.record(event{kind: omitted, text: reason, bytes: max(bytes, 0)})
}

// warnOfLine warns of a value in the file's first line with this kind of flaw.
func (b *batch) warnOfLine(format string, value []byte) {
	if !slices.Contains(b.topics, format) {
		b.topics = append(b.topics, format)
		b.record(event{kind: warned, topic: format, text: fmt.Sprintf(format, fieldvalue.Quote(value))})
	}
}
