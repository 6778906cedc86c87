package engine

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy"
)

// objectState holds what only some runs need for each id; the rest is nil.
type objectState struct {
	expiry  []int64 // time from the trace's start, or 0 for never
	nextHit []int64
	fetch   []int64 // the latest known fetch time + 1

	spare [3][]int64 // their storage, from run to run
}

// noted is the kind that every row has while something is noted for the policy.
const noted packed.Kind = 1 << 7

func zeroed(storage *[]int64, ids int) []int64 {
	*storage = slices.Grow((*storage)[:0], ids)[:ids]
	clear(*storage)
	return *storage
}

func (s *objectState) reset(ids int, expires, offline bool) {
	*s = objectState{spare: s.spare}
	if expires {
		s.expiry = zeroed(&s.spare[0], ids)
	}
	if offline {
		s.nextHit = zeroed(&s.spare[1], ids)
	}
}

func (s *objectState) prefetch(ids []policy.ID, kinds []packed.Kind) {
	if s.expiry != nil {
		var timed [span]policy.ID
		count := 0
		for i, id := range ids {
			timed[count%span] = id
			count += int(kinds[i] / packed.Timed)
		}
		prefetch.Each(s.expiry, timed[:count])
	}
	if s.nextHit != nil {
		prefetch.Each(s.nextHit, ids)
	}
	if s.fetch != nil {
		prefetch.Each(s.fetch, ids)
	}
}

// expired reports, once, that the time of the object's latest copy has run out.
func (s *objectState) expired(id policy.ID, now int64) bool {
	if uint64(s.expiry[id]-1) >= uint64(now) { // 0, for never, wraps round to the far future.
		return false
	}
	s.expiry[id] = 0
	return true
}

func (s *objectState) setExpiry(id policy.ID, inserted, ttl int64) {
	s.expiry[id] = 0
	if ttl > 0 && ttl <= math.MaxInt64-inserted {
		s.expiry[id] = inserted + ttl
	}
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
	if r.objects.fetch != nil {
		r.objects.noteFetch(&r.scanner.Block, i)
	}
}

func (s *objectState) noteFetch(b *packed.Block, i int) {
	if b.Fetches[i] != packed.NoFetch {
		s.fetch[b.IDs[i]] = b.Fetches[i] + 1
	}
}

// measuredFetch returns the object's latest known fetch time. Few policies ask, so
// none are noted until the first question, which reads the trace again up to here.
func (r *Runner) measuredFetch(id policy.ID) (nanos int64, known bool) {
	if objects := &r.objects; objects.fetch == nil {
		objects.fetch, r.everyRow = zeroed(&objects.spare[2], r.in.IDs()), noted
		s := r.in.trace.Scan(packed.Fetches)
		for left := r.firstRow + int64(r.row) + 1; left > 0 && s.Next(); left -= packed.BlockLen {
			for i := range int(min(left, int64(len(s.IDs)))) {
				objects.noteFetch(&s.Block, i)
			}
		}
		r.failure = s.Err()
	}
	return r.objects.fetch[id] - 1, r.objects.fetch[id] > 0
}
