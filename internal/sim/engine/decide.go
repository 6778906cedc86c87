package engine

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/sim/tally"
)

// prefetchSpan is the number of requests whose state is read ahead at once.
const prefetchSpan = 128

func (r *Runner) decideUncached(from, to int) { clear(r.outcomes[from:to]) }

func (r *Runner) decideBulk(from, to int) {
	r.bulk.BulkGet(r.scanner.IDs[from:to], r.scanner.Sizes[from:to], r.outcomes[from:to])
}

// readAhead warms the state of the requests from row i on, every so often.
func (r *Runner) readAhead(i int) {
	if i%prefetchSpan == 0 {
		r.prefetchFrom(i)
	}
}

func (r *Runner) prefetchFrom(i int) {
	if r.cache.IDs() < manyIDs {
		return
	}
	ids := r.scanner.IDs[i:min(i+prefetchSpan, len(r.scanner.IDs))]
	r.cache.Prefetch(ids)
	if r.prefetch != nil {
		r.prefetch.Prefetch(ids)
	}
}

// decideGets is decideAny for a trace of plain gets.
func (r *Runner) decideGets(from, to int) {
	ids, sizes, outcomes := r.scanner.IDs[:to], r.scanner.Sizes[:to], r.outcomes[:to]
	for i := from; i < to; i++ {
		r.readAhead(i)
		outcomes[i] = tally.Hit
		if !r.cache.Get(ids[i], sizes[i]) {
			outcomes[i] = tally.Miss
			r.cache.Put(ids[i], sizes[i])
		}
	}
}

func (r *Runner) decideAny(from, to int) {
	block, times := &r.scanner.Block, r.holdTimes(from, to)
	for i := from; i < to; i++ {
		r.readAhead(i)
		id, size := block.IDs[i], block.Sizes[i]
		r.now = times[i]
		r.note(i)
		r.outcomes[i] = tally.Miss
		switch opAt(block, i) {
		case packed.Get:
			r.expire(id)
			if r.cache.Get(id, size) {
				r.outcomes[i] = tally.Hit
			} else if r.cache.Put(id, size) {
				r.setExpiry(id, r.now, ttlAt(block, i))
			}
		case packed.Set:
			if r.cache.Set(id, size) {
				r.setExpiry(id, r.now, ttlAt(block, i))
			}
		case packed.Delete, packed.Miss:
			r.cache.Remove(id)
		}
	}
}

// holdTimes returns the clock at each row of the block, up to the last of these,
// and leaves it there. A time that steps backwards is held at the latest one seen.
func (r *Runner) holdTimes(from, to int) []int64 {
	clock, times, first, now := r.clock[:to], r.scanner.Times, r.in.trace.Summary.FirstTime, r.now
	for i := from; i < min(to, len(times)); i++ {
		now = max(now, max(times[i], first)-first)
		clock[i] = now
	}
	if len(times) == 0 {
		clear(clock[from:])
	}
	if r.now = now; r.link.countedFrom < 0 && from < to {
		r.link.countedFrom = clock[from]
	}
	return clock
}

// note records what a policy may ask about the object of row i.
func (r *Runner) note(i int) {
	id := r.scanner.IDs[i]
	if r.objects.nextHit != nil {
		r.objects.nextHit[id] = math.MaxInt64
		if distance := r.nextHits.Values[i]; distance > 0 {
			r.objects.nextHit[id] = r.firstRow + int64(i) + distance
		}
	}
	if r.objects.fetch != nil && r.scanner.Fetches[i] != packed.NoFetch {
		r.objects.fetch[id] = r.scanner.Fetches[i] + 1
	}
}

func (r *Runner) expire(id uint32) {
	if expiry := r.objects.expiry; expiry != nil && expiry[id] != 0 && r.now >= expiry[id] {
		expiry[id] = 0
		r.cache.Remove(id)
	}
}

func (r *Runner) setExpiry(id uint32, inserted, ttl int64) {
	if expiry := r.objects.expiry; expiry != nil {
		expiry[id] = 0
		if ttl > 0 && ttl <= math.MaxInt64-inserted {
			expiry[id] = inserted + ttl
		}
	}
}

func ttlAt(b *packed.Block, i int) int64 {
	if len(b.TTLs) == 0 {
		return 0
	}
	return b.TTLs[i]
}
