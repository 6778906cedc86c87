package engine

import (
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/policy"
)

// decideUnshared is the queue model with no cache.
func (r *Runner) decideUnshared(from, to int) {
	block, times := &r.scanner.Block, r.holdTimes(from, to)
	clear(r.outcomes[from:to])
	for i := from; i < to; i++ {
		if opAt(block, i).IsGet() {
			r.latencies[i] = r.link.sendUnshared(times[i], block.Sizes[i])
		}
	}
}

func (r *Runner) decideQueued(from, to int) {
	block, times := &r.scanner.Block, r.holdTimes(from, to)
	for i := from; i < to; i++ {
		r.readAhead(i)
		for r.now = times[i]; r.link.hasArrival(r.now); {
			if f := r.link.take(); !f.stale && r.cache.Put(f.id, f.size) {
				r.setExpiry(f.id, int64(f.due), f.ttl)
			}
		}
		r.note(i)
		id, size, op := block.IDs[i], block.Sizes[i], opAt(block, i)
		if f := r.link.inFlight(id); f != nil {
			if op == packed.Get && f.size == size {
				r.join(i, f, r.now)
				continue
			}
			f.stale = true
		}
		switch op {
		case packed.Get:
			if r.expire(id); r.cache.Get(id, size) {
				r.outcomes[i], r.latencies[i] = tally.Hit, float64(r.config.Latency.HitTime)
			} else {
				r.outcomes[i], r.latencies[i] = tally.Miss, r.link.start(r.now, id, size, ttlAt(block, i)).remaining(r.now)
			}
		case packed.Set:
			if r.cache.Set(id, size) {
				r.setExpiry(id, r.now, ttlAt(block, i))
			}
		case packed.Delete:
			r.cache.Remove(id)
		case packed.Miss:
			r.cache.Remove(id)
			r.outcomes[i], r.latencies[i] = tally.Miss, r.link.sendUnshared(r.now, size)
		}
	}
}

// join makes row i a delayed hit.
func (r *Runner) join(i int, f *fetch, now int64) {
	r.outcomes[i], r.latencies[i] = tally.DelayedHit, max(float64(r.config.Latency.HitTime), f.remaining(now))
}

// A queueingPolicy is a bulkPolicy that also serves the queue model.
type queueingPolicy interface {
	bulkPolicy
	BulkLookUp(id policy.ID, size int64) bool
	BulkPrefetch(ids []policy.ID)
}

// decideQueuedInBulk is decideQueued for a trace that suitsBulk. To the policy,
// a hit is a get, and so is a fetch's arrival. Hits evict nothing, so they can
// wait to be passed on with the next arrivals.
func (r *Runner) decideQueuedInBulk(from, to int) {
	cache, l, gets := r.bulk.(queueingPolicy), &r.link, &r.waiting
	ids, sizes, times := r.scanner.IDs[:to], r.scanner.Sizes[:to], r.holdTimes(from, to)
	for i := from; i < to; i++ {
		if i%prefetchSpan == 0 {
			cache.BulkPrefetch(ids[i:min(i+prefetchSpan, to)])
		}
		id, size, now := ids[i], sizes[i], times[i]
		if l.hasArrival(now) {
			for l.hasArrival(now) {
				f := l.take()
				gets.add(cache, f.id, f.size)
			}
			gets.flush(cache)
		}
		if cache.BulkLookUp(id, size) {
			r.outcomes[i], r.latencies[i] = tally.Hit, float64(r.config.Latency.HitTime)
			gets.add(cache, id, size)
		} else if f := l.inFlight(id); f != nil {
			r.join(i, f, now)
		} else {
			r.outcomes[i], r.latencies[i] = tally.Miss, l.start(now, id, size, 0).remaining(now)
		}
	}
}

// waitingGets are on their way to a bulkPolicy.
type waitingGets struct {
	ids      [mostWaiting]policy.ID
	sizes    [mostWaiting]int64
	outcomes [mostWaiting]tally.Outcome
	count    uint8
}

const mostWaiting = 256

func (w *waitingGets) add(to queueingPolicy, id policy.ID, size int64) {
	w.ids[w.count], w.sizes[w.count] = id, size
	if w.count++; w.count == mostWaiting-1 {
		w.flush(to)
	}
}

func (w *waitingGets) flush(to queueingPolicy) {
	to.BulkGet(w.ids[:w.count], w.sizes[:], w.outcomes[:])
	w.count = 0
}
