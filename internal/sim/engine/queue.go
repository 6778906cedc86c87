package engine

import (
	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
	"github.com/hitcurve/hitcurve/policy"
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
	cache, link, hitTime := r.store, &r.link, float64(r.config.Latency.HitTime)
	ids, sizes := r.scanner.IDs[:to], r.scanner.Sizes[:to]
	for i := from; i < to; i++ {
		id, size, now, kind := ids[i], sizes[i], r.clock[i], r.kinds[i]
		for link.hasArrival(now) {
			r.arrive(link.take())
		}
		if kind|r.everyRow != 0 && !r.prepareQueued(i, kind) {
			continue
		}
		if f := link.inFlight(id); f != nil {
			r.outcomes[i], r.latencies[i] = tally.DelayedHit, max(hitTime, f.remaining(now))
		} else if hit, _ := cache.Request(id, size, policy.Lookup); hit {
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
	if _, entered := r.store.Request(f.id, f.size, policy.Arrival); f.timed && entered {
		r.objects.setExpiry(f.id, int64(f.due), f.ttl)
	}
}

// prepareQueued drops what row i makes stale. It reports whether the row is a get,
// and does the whole of any other.
func (r *Runner) prepareQueued(i int, kind packed.Kind) (isGet bool) {
	id := r.scanner.IDs[i]
	if kind&^packed.Timed != 0 {
		if f := r.link.inFlight(id); f != nil {
			f.stale = true
		}
	}
	if kind.Op() == packed.Get {
		r.note(i)
		r.removeStale(i, id, kind)
		return true
	}
	if r.replayWithCare(i); kind.Op() == packed.Miss {
		r.latencies[i] = r.link.sendUnshared(r.clock[i], r.scanner.Sizes[i])
	}
	return false
}
