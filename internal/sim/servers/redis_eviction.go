package servers

import (
	"math"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/internal/spec/serverspec"
)

// eviction is the state with which Redis chooses victims. A large cache chooses a
// few ahead, one for each 128 keys, so that their objects can come from memory meanwhile.
type eviction struct {
	pool    evictionPool
	sampled [mostSamples]tableEntry // scratch
	places  [mostAhead]uint32       // of the next samples, as fractions of the table

	victims     [mostAhead]uint32
	next, count int    // of the victims
	chosenAt    uint32 // in which second
}

const (
	mostSamples  = 64 // Redis's limit
	mostAhead    = 16
	keysPerAhead = 128
)

func (e *eviction) reset(random *random) {
	*e = eviction{}
	for i := range e.places {
		e.places[i] = uint32(random.next() >> 32)
	}
}

// rerank records what eviction goes by: the second of the last use, its minute with
// the LFU counter, or the deadline to seven digits. The bits of floats order as they do.
func (r *redis) rerank(o *object) {
	at, rank := o.place, o.stamp
	if r.settings.Volatile {
		if at = o.slot; o.deadline == never {
			return
		}
	}
	switch r.settings.Order {
	case serverspec.ByLFU:
		rank = o.stamp/60<<8&holeRank | uint32(o.count)
	case serverspec.ByTTL:
		rank = math.Float32bits(float32(o.deadline))
	}
	r.candidates.entries[at].rank = int32(rank)
}

// prepare does what comes before a command that has brought some bytes onto the
// heap, and reports whether the heap then fits.
func (r *redis) prepare(now, incoming int64) bool {
	if now >= r.ticks {
		r.tickUntil(now)
	}
	for r.used+incoming > r.capacity {
		if r.settings.Order == serverspec.NoEviction || r.candidates.len() == 0 {
			return false
		}
		r.evictions++
		r.drop(r.victim(r.second(now)), Evicted)
	}
	return true
}

func (r *redis) victim(clock uint32) uint32 {
	for {
		if r.next == r.count {
			r.chooseVictims(clock)
		}
		id := r.victims[r.next]
		// The pool goes by what it saw, and may name a key that has since been used or removed.
		for r.next++; id != hole; id = r.pool.exchange(nil, 0) {
			if o := &r.objects[id]; o.held() && (!r.settings.Volatile || o.deadline != never) && !r.isSpared(o) {
				return id
			}
		}
	}
}

// isSpared reports whether a key was used after it was chosen ahead, which Redis would have seen.
func (r *redis) isSpared(o *object) bool {
	return o.stamp > r.chosenAt && (r.settings.Order == serverspec.ByLRU || r.settings.Order == serverspec.ByLFU)
}

// chooseVictims takes a sample of neighbouring keys for each victim.
func (r *redis) chooseVictims(clock uint32) {
	entries, samples := r.candidates.entries, int(r.settings.Samples)
	if r.candidates.chains.kept() {
		r.next, r.count, r.chosenAt = 0, 1, clock
		r.victims[0] = r.choose(r.sampleChains(min(samples, r.candidates.len())), clock)
		return
	}
	if samples = min(samples, len(entries)); r.settings.Order == serverspec.ByChance {
		samples = 1
	}
	r.next, r.count, r.chosenAt = 0, min(len(entries)/keysPerAhead+1, mostAhead), clock
	starts := uint64(len(entries) - samples + 1)
	var wanted [2 * mostAhead]uint32
	for i, place := range r.places[:r.count] {
		r.victims[i] = r.choose(entries[uint64(place)*starts>>32:][:samples], clock)
		r.places[i] = uint32(r.random.next() >> 32)
		wanted[2*i] = uint32(uint64(r.places[i]) * starts >> 32)
		wanted[2*i+1] = wanted[2*i] + uint32(samples)
	}
	prefetch.Each(r.objects, r.victims[:r.count])
	prefetch.Each(entries, wanted[:2*r.count])
}

func (r *redis) sampleChains(count int) []tableEntry {
	t, sample := r.candidates, r.sampled[:0]
	var ids [mostUnevenSamples]uint32
	for _, id := range t.chains.sample(ids[:count], r.settings.Release != serverspec.Redis7, &r.random) {
		sample = append(sample, t.entries[*t.place(&r.objects[id])])
	}
	return sample
}

// choose passes a sample through the pool. Under LRU, badness is the time without use.
func (r *redis) choose(sample []tableEntry, clock uint32) uint32 {
	ceiling := int32(holeRank)
	switch r.settings.Order {
	case serverspec.ByLRU:
		ceiling = int32(clock) + 1
	case serverspec.ByLFU:
		sample = r.withDecay(sample, clock)
	}
	return r.pool.exchange(sample, ceiling)
}

// withDecay ranks a sample by what is left of its LFU counters.
func (r *redis) withDecay(sample []tableEntry, clock uint32) []tableEntry {
	decayed := r.sampled[:len(sample)]
	for i, key := range sample {
		if key.id != hole {
			key.rank = int32(r.decayed(uint8(key.rank), (clock/60-uint32(key.rank)>>8)&(holeRank>>8)))
		}
		decayed[i] = key
	}
	return decayed
}
