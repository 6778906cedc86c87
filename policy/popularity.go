package policy

import (
	"math/bits"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// popularity is TinyLFU's estimate of how often each key was requested lately, and
// its contest between a candidate and victims. It serves [wTinyLFU] and [tinyLFU].
//
// Where they differ, it follows Caffeine, whose author is one of the paper's:
//
//   - There is no doorkeeper, and a request raises all its counters, not only the lowest.
//   - Counts are halved when they add up to a sample. A request whose counters are full
//     adds nothing, and a halving also takes off what it rounds away.
//   - A candidate that loses with a count of 6 or more enters all the same, one time in
//     128. Caffeine draws for that; here it is every 128th, so that runs are exact.
//
// The cache's size in objects comes from a [census], and the sketch grows with the cache.
type popularity struct {
	sample int64 // per object
	// library follows the otter and Caffeine libraries, and not Caffeine's simulator. They count
	// nothing until the cache is half full, and start afresh whenever the sketch must grow.
	// The simulator instead rounds the number of objects up to a power of two.
	library  bool
	sizedFor int64 // the objects for which a library's sketch was last sized

	sketch   container.Sketch
	keyHash  func(ID) uint64
	hashes   []uint64 // of all ids, or nil
	capacity int64
	census

	counted, nextCheck int64
	warmLosers         uint8
	// A victim that is spared meets the next candidate too. Until counts are halved, it has at least its last estimate.
	victim struct {
		id      ID
		atLeast int
	}
}

const (
	warmCount      = 6
	warmLoserOneIn = 128
	// A contest weighs only so many victims, which bounds its work.
	mostVictims = 16
)

func (p *popularity) reset(setup Setup, capacity int64) {
	p.forget()
	p.keyHash, p.hashes, p.capacity, p.census = setup.KeyHash, nil, capacity, census{}
	p.sizedFor, p.counted, p.nextCheck, p.warmLosers = 0, 0, 0, 0
}

func (p *popularity) forget() {
	p.sketch.Reset()
	p.victim.id, p.victim.atLeast = 0, 0
}

func (p *popularity) hash(id ID) uint64 {
	if int(id) < len(p.hashes) {
		return p.hashes[id]
	}
	return p.keyHash(id)
}

func (p *popularity) prefetch(ids []ID) {
	if p.hashes != nil {
		p.sketch.Prefetch(p.hashes, ids)
	}
}

// enterPlainly is enter, but not for a library.
func (p *popularity) enterPlainly(weight int64) {
	p.census.enter(weight)
	p.sketch.Widen(int(p.objects))
}

func (p *popularity) enter(weight int64) {
	if !p.library {
		p.enterPlainly(weight)
		return
	}
	if p.census.enter(weight); p.weight < p.capacity/2 {
		return
	}
	objects := p.objects
	if p.weight == p.objects { // Sizes are 1, so the final number is known.
		objects = max(objects, p.capacity)
	}
	if p.sizedFor == 0 || objects > 1<<bits.Len64(uint64(p.sizedFor-1)) {
		p.forget()
		p.sketch.Widen(int(objects))
		p.sizedFor, p.counted, p.nextCheck = objects, 0, 0
	}
}

func (p *popularity) of(id ID) int { return p.sketch.Estimate(p.hash(id)) }

func (p *popularity) count(id ID) {
	if p.counted += int64(container.Bit(p.sketch.Count(p.hash(id)))); p.counted >= p.nextCheck {
		p.age()
	}
}

// period returns the sum of counts at which they are halved.
func (p *popularity) period() int64 {
	if p.library {
		return p.sample * max(p.sizedFor, 1)
	}
	objects := min(max(p.fitting(p.capacity), p.objects), 1<<32)
	return p.sample << bits.Len64(uint64(objects-1))
}

// age is not called for every request, since the period changes only as fast as the cache's contents.
func (p *popularity) age() {
	period := p.period()
	if p.counted >= period {
		p.counted = max(p.counted-p.sketch.Halve(), 0) / 2
		p.victim.atLeast = 0
	}
	p.nextCheck = min(period, p.counted+p.objects+1)
}

// reprieves reports whether a candidate with this count enters although it lost.
func (p *popularity) reprieves(count int) bool {
	if count < warmCount {
		return false
	}
	p.warmLosers++
	return p.warmLosers%warmLoserOneIn == 0
}
