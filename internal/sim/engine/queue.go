package engine

import (
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/books"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
)

// replayUnshared is the queue model with no cache.
func (r *Runner) replayUnshared(from, to int) {
	block := &r.scanner.Block
	clear(r.outcomes[from:to])
	for i := from; i < to; i++ {
		if opAt(block, i).IsGet() {
			r.latencies[i] = r.link.sendUnshared(r.clock[i], block.Sizes[i])
		}
	}
}

// replayQueued is the loop for the queue model, in which an object enters the cache when its fetch completes.
func (r *Runner) replayQueued(from, to int) {
	link, hitTime := &r.link, float64(r.config.Latency.HitTime)
	ids, sizes := r.scanner.IDs[:to], r.scanner.Sizes[:to]
	for i := from; i < to; i++ {
		id, size, now, kind := ids[i], sizes[i], r.clock[i], r.kinds[i]
		for r.row = i - 1; link.hasArrival(now); {
			r.arrive(link.take())
		}
		if r.row = i; kind != 0 && !r.prepareQueued(i) {
			continue
		}
		if f := link.inFlight(id); f != nil {
			r.outcomes[i], r.latencies[i] = tally.DelayedHit, max(hitTime, f.remaining(now))
		} else if r.one.Replay(r.keeper, books.Lookup, id, size) {
			r.outcomes[i], r.latencies[i] = tally.Hit, hitTime
		} else {
			f := link.start(now, id, size)
			if kind&packed.Timed != 0 {
				f.timed, f.ttl = true, r.scanner.TTLs[i]
			}
			r.outcomes[i], r.latencies[i] = tally.Miss, f.remaining(now)
		}
	}
}

func (r *Runner) arrive(f *fetch) {
	if f.stale {
		return
	}
	if r.one.Replay(r.keeper, books.Arrival, f.id, f.size); f.timed {
		r.objects.expiry[f.id] = expiryOf(int64(f.due), f.ttl)
	}
}

// prepareQueued drops what row i makes stale. It reports whether the row is a get,
// and does the whole of any other.
func (r *Runner) prepareQueued(i int) (isGet bool) {
	if f := r.link.inFlight(r.scanner.IDs[i]); f != nil && r.kinds[i] != packed.Timed {
		f.stale = true
	}
	r.removeStale(i)
	op := packed.OpOf(r.kinds[i])
	switch r.outcomes[i] = tally.Miss; op {
	case packed.Set:
		r.replayStreak(i, i+1)
	case packed.Miss:
		r.latencies[i] = r.link.sendUnshared(r.clock[i], r.scanner.Sizes[i])
	case packed.Get, packed.Delete:
	}
	return op == packed.Get
}
