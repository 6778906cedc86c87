package engine

import (
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/packed"
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/policy"
)

// objectState holds what only some runs need for each id; the rest is nil.
type objectState struct {
	expiry  []int64 // time from the trace's start, or 0 for never
	nextHit []int64
	fetch   []int64  // the latest known fetch time + 1
	hashes  []uint64 // the trace's, once the policy has asked for one

	noted int // the rows of the block that nextHit and fetch have taken in

	spare [3][]int64 // their storage, from run to run
}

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

// expired reports whether the time of the object's latest copy has run out.
func (s *objectState) expired(id policy.ID, now int64) bool {
	return freshUntil(s.expiry[id]) < uint64(now)
}

// freshUntil returns the last moment before an expiry. For 0, that wraps round to the far future.
func freshUntil(expiry int64) uint64 { return uint64(expiry - 1) }

// expiryOf returns 0 for an object that never expires.
func expiryOf(inserted, ttl int64) int64 {
	if expiry := inserted + ttl; expiry > inserted {
		return expiry
	}
	return 0
}

// setExpiryIf takes a bit, since a branch on hit or miss could not be predicted.
func (s *objectState) setExpiryIf(bit uint8, id policy.ID, expiry int64) {
	s.expiry[id] += (expiry - s.expiry[id]) & -int64(bit)
}

// noteUpTo records what a policy may ask about the objects of the block's first rows.
func (r *Runner) noteUpTo(rows int) {
	objects := &r.objects
	for ; objects.noted < rows; objects.noted++ {
		i := objects.noted
		if objects.nextHit != nil {
			next := int64(math.MaxInt64)
			if distance := r.nextHits.Values[i]; distance > 0 {
				next = r.firstRow + int64(i) + distance
			}
			objects.nextHit[r.scanner.IDs[i]] = next
		}
		if objects.fetch != nil {
			objects.noteFetch(&r.scanner.Block, i)
		}
	}
}

// finishNotes takes in the rest of the block in hand.
func (r *Runner) finishNotes() {
	if r.objects.nextHit != nil || r.objects.fetch != nil {
		r.noteUpTo(len(r.scanner.IDs))
	}
	r.objects.noted, r.row = 0, -1
}

// noteUpToNow takes in the rows up to the one that the policy is being asked about.
func (r *Runner) noteUpToNow() { r.noteUpTo(r.row + r.cache.Row + 1) }

func (s *objectState) noteFetch(b *packed.Block, i int) {
	if b.Fetches[i] != packed.NoFetch {
		s.fetch[b.IDs[i]] = b.Fetches[i] + 1
	}
}

func (r *Runner) keyHashes() []uint64 {
	if r.objects.hashes == nil {
		r.objects.hashes = r.in.trace.KeyHashes()
	}
	return r.objects.hashes
}

func (r *Runner) keyHash(id policy.ID) uint64 { return r.keyHashes()[id] }

func (r *Runner) nextHit(id policy.ID) int64 {
	r.noteUpToNow()
	return r.objects.nextHit[id]
}

// missCost is in milliseconds. Under the measured model it is the object's latest known fetch time.
func (r *Runner) missCost(id policy.ID, size int64) float64 {
	if r.config.Latency.Model == results.MeasuredModel {
		if r.objects.fetch == nil {
			r.startNotingFetches()
		}
		if r.noteUpToNow(); r.objects.fetch[id] > 0 {
			return float64(r.objects.fetch[id]-1) / 1e6
		}
	}
	return r.config.Latency.MissCost(size)
}

// startNotingFetches reads the trace again up to here. Few policies ask for fetch
// times, so none are noted before the first question.
func (r *Runner) startNotingFetches() {
	r.objects.fetch = zeroed(&r.objects.spare[2], r.in.IDs())
	s := r.in.trace.Scan(packed.Fetches)
	for left := r.firstRow + int64(r.objects.noted); left > 0 && s.Next(); left -= packed.BlockLen {
		for i := range int(min(left, int64(len(s.IDs)))) {
			r.objects.noteFetch(&s.Block, i)
		}
	}
	r.failure = s.Err()
}
