package engine

import (
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/policy"
)

// A store is a cache as a replay sees it: a policy that keeps its own books, or
// any other inside a cache.Cache.
type store interface {
	policy.Bookkeeper
	Remove(id policy.ID)
}

// span is the number of rows that are replayed while the state of the next so many is prefetched.
const span = 32

// decide is the first phase. It sets the outcomes of some rows of the block, and
// under the queue model their waits.
func (r *Runner) decide(from, to int) {
	queued := r.config.Latency.Model == results.QueueModel
	if queued || r.objects.expiry != nil {
		r.holdTimes(from, to)
	}
	replay := (*Runner).replayAtOnce
	switch {
	case queued && r.store == nil:
		r.replayUnshared(from, to)
		return
	case r.store == nil:
		clear(r.outcomes[from:to])
		return
	case queued:
		replay = (*Runner).replayQueued
	}
	if r.in.IDs() < manyIDs {
		replay(r, from, to)
		return
	}
	for rows := len(r.scanner.IDs); from < to; from += span {
		r.prefetch(min(from+span, rows), min(from+2*span, rows))
		replay(r, from, min(from+span, to))
	}
}

// replayAtOnce is the loop for every latency model in which an object enters the
// cache at the moment of its miss.
func (r *Runner) replayAtOnce(from, to int) {
	cache, ids, sizes := r.store, r.scanner.IDs[:to], r.scanner.Sizes[:to]
	for i := from; i < to; i++ {
		r.row = i
		if r.kinds[i%packed.BlockLen]|r.everyRow != 0 {
			r.replayWithCare(i)
			continue
		}
		hit, _ := cache.Request(ids[i], sizes[i], policy.Lookup|policy.Arrival)
		r.outcomes[i%packed.BlockLen] = tally.OutcomeOf(hit)
	}
}

func (r *Runner) replayWithCare(i int) {
	id, kind := r.scanner.IDs[i], r.kinds[i]
	r.note(i)
	r.removeStale(i, id, kind)
	if r.outcomes[i] = tally.Miss; kind.Op() == packed.Delete || kind.Op() == packed.Miss {
		return
	}
	hit, entered := r.store.Request(id, r.scanner.Sizes[i], policy.Lookup|policy.Arrival)
	if r.outcomes[i] = tally.OutcomeOf(hit); kind&packed.Timed != 0 && entered {
		r.objects.setExpiry(id, r.clock[i], r.scanner.TTLs[i])
	}
}

// removeStale drops a cached copy that row i cannot hit. Only a get of the same
// size, before the copy expires, can.
func (r *Runner) removeStale(i int, id policy.ID, kind packed.Kind) {
	stale := kind&^packed.Timed != 0 || kind != 0 && r.objects.expired(id, r.clock[i])
	if stale && r.store.Cached(id) {
		r.store.Remove(id)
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
	if r.prefetcher != nil {
		r.prefetcher.Prefetch(ids)
	}
	r.objects.prefetch(ids, r.kinds[from:to])
}
