package engine

import (
	"encoding/binary"
	"math/bits"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
)

// Before each span of rows is replayed, the state of a later span is prefetched. A
// processor can wait for only a few dozen cache lines at once, and some drop the rest.
const (
	span = prefetch.Stride
	lead = 2 * span // how many rows later
)

// decide is the first phase. It sets the outcomes of some rows of the block, and
// under the queue model their waits.
func (r *Runner) decide(from, to int) {
	if r.server.model != nil {
		r.decideByServer(from, to)
		return
	}
	queued := r.config.Latency.Model == results.QueueModel
	if queued || r.objects.expiry != nil {
		r.holdTimes(from, to)
	}
	switch {
	case queued && r.keeper == nil:
		r.replayUnshared(from, to)
		return
	case r.keeper == nil:
		clear(r.outcomes[from:to])
		return
	}
	step, prefetches := books.MostRows, r.in.IDs() >= manyIDs
	if prefetches {
		step = span
	}
	ids, sizes := r.scanner.IDs, r.scanner.Sizes
	for plainUntil := from; from < to; from += step {
		end := min(from+step, to)
		if prefetches {
			r.prefetch(min(from+lead, len(ids)), min(from+lead+span, len(ids)))
		}
		if plainUntil <= from {
			plainUntil = from + plainGets(r.kinds[from:to])
		}
		switch {
		case queued:
			r.replayQueued(from, end)
		case plainUntil >= end:
			r.row = from
			r.keeper.Replay(books.Whole, ids[from:end], sizes[from:end], r.outcomes[from:end])
		default:
			r.replayAtOnce(from, plainUntil, end)
		}
	}
}

// plainGets returns the number of rows, at the start, that need no special care.
func plainGets(kinds []packed.Kind) (count int) {
	for ; count+8 <= len(kinds); count += 8 {
		if eight := binary.LittleEndian.Uint64(kinds[count:]); eight != 0 {
			return count + bits.TrailingZeros64(eight)/8
		}
	}
	for count < len(kinds) && kinds[count] == 0 {
		count++
	}
	return count
}

// replayAtOnce is the loop for every latency model in which an object enters the
// cache at the moment of its miss. It hands the cache whole streaks of rows. A
// streak ends only before a row that removes a copy, and a set or a get of a
// stale copy then starts the next one as a plain miss. The rows before plainUntil need no look.
func (r *Runner) replayAtOnce(from, plainUntil, to int) {
	start, allFresh := from, freshUntil(0) // until then, nothing that the streak inserts expires
	for i := plainUntil; i < to; i++ {
		kind := r.kinds[i]
		if kind == 0 {
			i += plainGets(r.kinds[i:to]) - 1
			continue
		}
		if id := r.scanner.IDs[i]; kind != packed.Timed || uint64(r.clock[i]) > allFresh || r.objects.expired(id, r.clock[i]) && r.keeper.Cached(id) {
			r.replayStreak(start, i)
			r.removeStale(i)
			start, allFresh = i, freshUntil(0)
			if op := packed.OpOf(kind); op == packed.Delete || op == packed.Miss {
				r.outcomes[i] = tally.Miss
				start++
			}
		}
		if kind&packed.Timed != 0 {
			allFresh = min(allFresh, freshUntil(expiryOf(r.clock[i], r.scanner.TTLs[i])))
		}
	}
	r.replayStreak(start, to)
}

// replayStreak replays rows that find no stale copy, and starts the TTLs of those that miss.
func (r *Runner) replayStreak(from, to int) {
	r.row = from
	ids, outcomes := r.scanner.IDs[from:to], r.outcomes[from:to]
	r.keeper.Replay(books.Whole, ids, r.scanner.Sizes[from:to], outcomes)
	if r.objects.expiry == nil {
		return
	}
	kinds, clock, ttls := r.kinds[from:to], r.clock[from:to], r.scanner.TTLs[from:to]
	for i, id := range ids {
		if kinds[i]&packed.Timed != 0 {
			r.objects.setExpiryIf(outcomes[i]^tally.Hit, id, expiryOf(clock[i], ttls[i]))
		}
	}
}

// removeStale drops a cached copy that row i cannot hit. Only a get of the same
// size, before the copy expires, can.
func (r *Runner) removeStale(i int) {
	id, kind := r.scanner.IDs[i], r.kinds[i]
	if (kind != packed.Timed || r.objects.expired(id, r.clock[i])) && r.keeper.Cached(id) {
		r.row = i
		r.keeper.Remove(id)
	}
}

// holdTimes sets the clock at some rows of the block, and leaves it at the last.
// A time that steps backwards is held at the latest one seen.
func (r *Runner) holdTimes(from, to int) {
	clock, times, first, now := r.clock[:to], r.scanner.Times[:to], r.in.trace.Summary.FirstTime, r.now
	for i := from; i < to; i++ {
		now = max(now, max(times[i], first)-first)
		clock[i] = now
	}
	if r.now = now; r.link.countedFrom < 0 && from < to {
		r.link.countedFrom = clock[from]
	}
}

func (r *Runner) prefetch(from, to int) {
	ids := r.scanner.IDs[from:to]
	if hashes := r.objects.hashes; hashes != nil { // A policy's Prefetch reads them, so they come sooner still.
		rows := len(r.scanner.IDs)
		prefetch.Each(hashes, r.scanner.IDs[min(from+lead, rows):min(to+lead, rows)])
	}
	if r.prefetcher != nil {
		r.prefetcher.Prefetch(ids)
	}
	r.objects.prefetch(ids, r.kinds[from:to])
}
