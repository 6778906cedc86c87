package tracereader

import (
	"cmp"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/prefetch"
)

// commit adds a batch that starts after a given line, and accounts for its events.
func (s *sink) commit(b *batch, afterLine int64) {
	if s.held != nil && (b.len() > 0 || slices.ContainsFunc(b.events, func(e event) bool { return e.kind == malformed })) {
		s.releaseHeld()
	}
	s.sizeSum, s.seen, s.hosted, s.unhosted = s.sizeSum+b.sizeSum, s.seen|b.seen, s.hosted+b.hosted, s.unhosted+b.unhosted
	s.clock.settle(b)
	events := b.events
	for row := 0; !s.stopped(); {
		end := s.due(b, row)
		if s.stopped() {
			return
		}
		if end > row && s.reversal != nil {
			s.reversal.keep(b, afterLine)
		} else if end > row {
			s.addRows(b, row, end, afterLine)
		}
		for ; len(events) > 0 && (events[0].row < end || events[0].row == end && !s.full); events = events[1:] {
			s.at = afterLine + int64(events[0].line)
			s.account(&events[0])
		}
		if s.full {
			s.at = afterLine + int64(b.lines[end-1])
		} else if row = end; row == b.len() {
			s.at = afterLine + int64(b.line)
			s.checkExpansion(b)
			return
		}
	}
}

// due returns the end of the requests, from a given one on, that can be added
// before the limit may be reached or another file has its turn.
func (s *sink) due(b *batch, row int) int {
	end := b.len()
	if s.reversal != nil || row == end {
		return end
	}
	if s.opts.Limit != 0 {
		end = row + int(min(int64(end-row), s.opts.Limit-s.gets))
	}
	if s.turn == nil {
		return end
	}
	s.awaitTurn(b.Request(row).Time)
	if s.opts.Limit != 0 { // Other files may have come nearer to it.
		end = row + int(min(int64(end-row), s.opts.Limit-s.gets))
	}
	for next := row + 1; next < min(end, len(b.Times)); next++ {
		if b.Times[next] > s.turn.horizon {
			return next
		}
		s.turn.observe(b.Times[next])
	}
	return end
}

func (s *sink) account(e *event) {
	switch e.kind {
	case blankLine:
		s.blank++
	case skipped:
		s.skip(e.text)
	case omitted:
		s.omit(e.text, e.bytes)
	case malformed:
		s.bad(e.err)
	case noted:
		s.note("%s", e.text)
	case warned:
		if e.topic == "" {
			s.warn("%s", e.text)
		} else if !slices.Contains(s.topics, e.topic) {
			s.topics = append(s.topics, e.topic)
			s.warn("%s %d: %s", s.unit, s.at, e.text)
		}
	}
}

// addRows numbers the keys of some of a batch's requests, settles their sizes, and hands them to the builder.
func (s *sink) addRows(b *batch, from, to int, afterLine int64) {
	interner, block := s.builder.OpenNumbered()
	start := len(block.IDs)
	block.IDs = slices.Grow(block.IDs, to-from)[:start+to-from]
	ids := block.IDs[start:]
	if err := cmp.Or(s.builder.Err(), s.intern(interner, ids, b, from)); err != nil {
		block.IDs, s.err = block.IDs[:start], err
		return
	}
	s.watch(b, from, to, afterLine)
	if len(b.rules) > 0 {
		s.known.grow(interner.Len())
		to = from + s.resolve(b, from, ids, afterLine)
		block.IDs = block.IDs[:start+to-from]
	}
	has := s.stored
	block.Sizes = appendColumn(block.Sizes, has.Has(packed.Sizes), b.Sizes, from, to, 1)
	block.Times = appendColumn(block.Times, has.Has(packed.Times), b.Times, from, to, 0)
	block.Ops = appendColumn(block.Ops, has.Has(packed.Ops), b.Ops, from, to, packed.Get)
	block.TTLs = appendColumn(block.TTLs, has.Has(packed.TTLs), b.TTLs, from, to, 0)
	block.Fetches = appendColumn(block.Fetches, has.Has(packed.Fetches), b.Fetches, from, to, packed.NoFetch)
	block.Statuses = appendColumn(block.Statuses, has.Has(packed.Statuses), b.Statuses, from, to, packed.ServedUnknown)
	s.gets += int64(to - from)
	for _, op := range b.Ops[min(from, len(b.Ops)):min(to, len(b.Ops))] {
		if !op.IsGet() {
			s.gets--
		}
	}
	s.full = s.opts.Limit != 0 && s.gets == s.opts.Limit
}

// appendColumn adds a column's values if the trace has that column, and a default for each if this file does not.
func appendColumn[T int64 | packed.Op | packed.Served](dst []T, wanted bool, column []T, from, to int, missing T) []T {
	switch {
	case !wanted:
	case len(column) > 0:
		dst = append(dst, column[from:to]...)
	default:
		for range to - from {
			dst = append(dst, missing)
		}
	}
	return dst
}

// intern gives no id to a new key whose request will be left out.
func (s *sink) intern(interner *packed.Interner, ids []uint32, b *batch, from int) error {
	s.optional = s.optional[:0]
	if len(b.rules) > 0 {
		s.optional = slices.Grow(s.optional, b.len())[:b.len()]
		for row := from; row < from+len(ids); row++ {
			s.optional[row] = b.rules[row] >= recalls
		}
		if b.text.Len() == 0 && slices.Contains(s.optional[from:from+len(ids)], true) {
			b.spellNumbers()
		}
	}
	if b.text.Len() == 0 {
		return interner.Numbers(ids, b.numbers[from:from+len(ids)])
	}
	return interner.TextFrom(ids, &b.text, from, s.optional)
}

// knownObjects holds, by id, what earlier requests showed. Each value is one more than what it stands for, so that 0 is none.
type knownObjects struct {
	sizes []int64
	// A cache logs a fetch time only when it missed, so each URL's latest is kept.
	fetches []int64
}

func (k *knownObjects) grow(ids int) {
	if ids > len(k.sizes) {
		k.sizes = append(k.sizes, make([]int64, max(ids-len(k.sizes), len(k.sizes)))...)
	}
}

// resolve applies the size rules of the requests that have the given ids. It
// moves those that stay to the front, ids and columns alike, and returns their number.
func (s *sink) resolve(b *batch, from int, ids []uint32, afterLine int64) (kept int) {
	known, carriesFetches := s.known.sizes, s.isLog && len(b.Fetches) > 0
	first := 0 // of the requests since the last that was left out
	keepUpTo := func(end int) {
		b.move(from+first, from+end, from+kept)
		kept, first = kept+copy(ids[kept:], ids[first:end]), end+1
	}
	for i, id := range ids {
		if i%prefetch.Stride == 0 {
			prefetch.Ahead(known, ids, i)
		}
		row := from + i
		switch rule := b.rules[row]; {
		case rule == asGiven:
		case rule == defines:
			known[id] = b.Sizes[row] + 1
		case id != packed.NoID && known[id] != 0:
			if rule == recallsForRange {
				s.ranges.count(known[id]-1, b.Sizes[row])
			}
			b.Sizes[row] = known[id] - 1
		case rule == suggests:
			known[id] = b.Sizes[row] + 1
		case rule == orMisses:
			b.Ops[row] = packed.Miss
		default:
			s.at = afterLine + int64(b.lines[row])
			s.omitUnsized(rule, b.Sizes[row])
			keepUpTo(i)
			continue
		}
		if carriesFetches {
			b.Fetches[row] = s.known.latestFetch(id, b.Fetches[row])
		}
	}
	keepUpTo(len(ids))
	return kept
}

func (k *knownObjects) latestFetch(id uint32, logged int64) int64 {
	if logged == packed.NoFetch && k.fetches == nil {
		return packed.NoFetch
	}
	if len(k.fetches) < len(k.sizes) {
		k.fetches = append(k.fetches, make([]int64, len(k.sizes)-len(k.fetches))...)
	}
	if logged != packed.NoFetch {
		k.fetches[id] = min(logged, math.MaxInt64-1) + 1
	}
	return k.fetches[id] - 1
}

// move copies the columns of some requests over those of earlier ones.
func (b *batch) move(from, end, to int) {
	for _, column := range [...][]int64{b.Sizes, b.Times, b.TTLs, b.Fetches} {
		moveIn(column, from, end, to)
	}
	moveIn(b.Ops, from, end, to)
	moveIn(b.Statuses, from, end, to)
}

func moveIn[T int64 | packed.Op | packed.Served](column []T, from, end, to int) {
	if len(column) > 0 && to < from {
		copy(column[to:], column[from:end])
	}
}
