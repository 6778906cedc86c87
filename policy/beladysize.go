package policy

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// beladySize evicts, of a random sample, the object that would take up the most
// bytes × requests before its next hit. That beats [belady] on hits when sizes are
// unequal, but is no optimum: "foo" and "bound" are the ceilings.
//
// Berger, Beckmann and Harchol-Balter, "Practical Bounds on Optimal Caching with Variable
// Object Sizes", 2018, describe it. As in libCacheSim it samples 128 objects and admits
// everything, and of those that will never be hit the largest goes first.
//
// Most of a sample cannot win, and is never drawn. A cost only falls between requests,
// so the few objects that reached a bar are kept apart as suspects. Evict draws how many
// of the sample are suspects, and then only those. If one is still at the bar, no other
// object could beat it. The bar thus affects speed, and not any object's chance.
type beladySize struct {
	container.Sampler[beladySizeEntry]                   // objects under the bar
	suspects                           []beladySizeEntry // whose indexes have the bit amongSuspects
	bar                                float32
	draws                              int // since the bar was set

	samples   int
	source    rand.PCG
	fractions [32]uint32 // random, and used up to the index spent
	spent     int
	nextHit   func(ID) int64
	// now is the position in the trace. Deletes and delayed hits pass unseen, so each hit corrects it.
	now int64
}

type beladySizeEntry struct {
	nextHit int64
	size    float32
	id      ID
}

func (e *beladySizeEntry) cost(now int64) float32 { return float32(max(e.nextHit-now, 0)) * e.size }

const (
	amongSuspects = 1 << 31
	// suspectsInSample is what the bar aims for. One sample in e^6 then has none.
	suspectsInSample = 6
)

func init() {
	Register(Definition{
		Name:       "belady-size",
		Summary:    "evicts, of a sample, the one with the largest size × distance to its next hit",
		Params:     []Param{samplesParam(128)},
		Randomised: true,
		Offline:    true,
		New:        func(args Args) Policy { return &beladySize{samples: int(args["samples"])} },
	})
}

func (b *beladySize) Reset(setup Setup) {
	b.Sampler.Reset(setup.Seed)
	b.source.Seed(setup.Seed, 0x626172) // "bar", apart from other uses of the seed
	b.suspects, b.bar, b.draws, b.spent = b.suspects[:0], math.MaxFloat32, 0, len(b.fractions)
	b.nextHit, b.now = setup.NextHit, -1
}

func (b *beladySize) Miss(ID, int64) { b.now++ }
func (b *beladySize) Insert(id ID, size int64) {
	b.add(beladySizeEntry{b.nextHit(id), float32(size), id})
}
func (b *beladySize) Remove(id ID) { b.take(b.Index[id]) }
func (b *beladySize) cached() int  { return len(b.suspects) + len(b.Entries) }

func (b *beladySize) Hit(id ID) {
	at := b.Index[id]
	entry := b.entry(at)
	if b.now++; entry.nextHit != math.MaxInt64 {
		b.now = max(b.now, entry.nextHit)
	}
	entry.nextHit = b.nextHit(id)
	b.sort(at)
}

// sort moves an object that is on the wrong side of the bar.
func (b *beladySize) sort(at uint32) {
	if b.entry(at).cost(b.now) >= b.bar != (at >= amongSuspects) {
		entry := *b.entry(at)
		b.take(at)
		b.add(entry)
	}
}

func (b *beladySize) entry(at uint32) *beladySizeEntry {
	if at < amongSuspects {
		return &b.Entries[at]
	}
	return &b.suspects[at-amongSuspects]
}

func (b *beladySize) add(entry beladySizeEntry) {
	if entry.cost(b.now) < b.bar {
		b.Add(entry.id, entry)
		return
	}
	b.Index[entry.id] = amongSuspects | uint32(len(b.suspects))
	b.suspects = append(b.suspects, entry)
}

func (b *beladySize) take(at uint32) ID {
	if at < amongSuspects {
		return b.Take(at)
	}
	id, last := b.suspects[at-amongSuspects].id, b.suspects[len(b.suspects)-1]
	b.suspects[at-amongSuspects], b.Index[last.id] = last, at
	b.suspects = b.suspects[:len(b.suspects)-1]
	return id
}

func (b *beladySize) Evict(int64) ID {
	if b.cached() <= b.samples {
		return b.take(b.costliestOfAll().Index())
	}
	if b.draws > 2*b.cached() { // That pays for a look at every object.
		b.moveBar()
	}
	drawn := successes(&b.source, b.samples, float64(len(b.suspects))/float64(b.cached()))
	costliest := b.costliestOf(drawn, b.suspects) | amongSuspects
	if drawn == 0 {
		costliest = b.costliestOf(b.samples, b.Entries)
	} else if costliest.Priority() < b.bar {
		costliest = max(costliest, b.costliestOf(b.samples-drawn, b.Entries))
	}
	return b.take(costliest.Index())
}

// costliestOf draws with replacement.
func (b *beladySize) costliestOf(draws int, entries []beladySizeEntry) (costliest container.Candidate) {
	b.draws += draws
	for now, count := b.now, uint64(len(entries)); draws > 0; draws-- {
		if b.spent++; b.spent >= len(b.fractions) {
			b.drawFractions(entries)
		}
		at := uint32(uint64(b.fractions[b.spent]) * count >> 32)
		costliest = max(costliest, container.NewCandidate(entries[at].cost(now), at))
	}
	return costliest
}

// drawFractions also asks for the entries that they are likely to stand for.
func (b *beladySize) drawFractions(entries []beladySizeEntry) {
	var likely [len(b.fractions)]uint32
	for i := 0; i < len(likely); i += 2 {
		bits := b.source.Uint64()
		b.fractions[i], b.fractions[i+1] = uint32(bits), uint32(bits>>32)
	}
	for i, fraction := range b.fractions {
		likely[i] = uint32(uint64(fraction) * uint64(len(entries)) >> 32)
	}
	prefetch.Each(entries, likely[:])
	b.spent = 0
}

func (b *beladySize) costliestOfAll() (costliest container.Candidate) {
	for n := range uint32(b.cached()) {
		costliest = max(costliest, container.NewCandidate(b.entry(b.nth(n)).cost(b.now), b.nth(n)))
	}
	return costliest
}

// nth returns the index of one of all the cached objects.
func (b *beladySize) nth(n uint32) uint32 {
	if others := uint32(len(b.Entries)); n >= others {
		return amongSuspects + n - others
	}
	return n
}

// moveBar sets the bar from a few samples, and sorts the objects again.
func (b *beladySize) moveBar() {
	const samplesForBar = 8
	var highest [samplesForBar * suspectsInSample]float32 // rising
	for range samplesForBar * b.samples {
		cost := b.entry(b.nth(uint32(b.source.Uint64() % uint64(b.cached())))).cost(b.now)
		if at, _ := slices.BinarySearch(highest[:], cost); at > 0 {
			copy(highest[:], highest[1:at])
			highest[at-1] = cost
		}
	}
	b.bar, b.draws = highest[0], 0
	for at := len(b.Entries) - 1; at >= 0; at-- {
		b.sort(uint32(at))
	}
	for at := len(b.suspects) - 1; at >= 0; at-- {
		b.sort(amongSuspects + uint32(at))
	}
}
