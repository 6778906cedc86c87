package policy

import (
	"math"
	"math/rand/v2"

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
// Those dead objects are kept apart. A sample that holds one needs no look at the others,
// so Evict first draws how many of the sample are dead, and then only that many objects.
type beladySize struct {
	container.Sampler[beladySizeEntry]              // the objects that will be hit
	dead                               []deadObject // whose indexes have the bit amongDead
	samples                            int
	source                             rand.PCG
	nextHit                            func(ID) int64
	// now is the position in the trace. Deletes and delayed hits pass unseen, so each hit corrects it.
	now int64
}

type beladySizeEntry struct {
	nextHit int64
	size    float32
}

type deadObject struct {
	id   ID
	size float32
}

const amongDead = 1 << 31

func init() {
	Register(Definition{
		Name:       "belady-size",
		Summary:    "evicts, of a sample, the one with the largest size × distance to its next hit",
		Params:     []Param{samplesParam(128)},
		Randomised: true,
		Offline:    true,
		New: func(args Args) Policy {
			samples := int(args["samples"])
			return &beladySize{Sampler: container.NewSampler[beladySizeEntry](samples), samples: samples}
		},
	})
}

func (b *beladySize) Reset(setup Setup) {
	b.Sampler.Reset(setup.Seed)
	b.source.Seed(setup.Seed, 0x64656164) // "dead", apart from other uses of the seed
	b.dead, b.nextHit, b.now = b.dead[:0], setup.NextHit, -1
}

func (b *beladySize) Miss(ID, int64)           { b.now++ }
func (b *beladySize) Insert(id ID, size int64) { b.add(id, b.nextHit(id), float32(size)) }

func (b *beladySize) add(id ID, nextHit int64, size float32) {
	if nextHit != math.MaxInt64 {
		b.Add(id, beladySizeEntry{nextHit, size})
		return
	}
	b.Index[id] = amongDead | uint32(len(b.dead))
	b.dead = append(b.dead, deadObject{id, size})
}

func (b *beladySize) Hit(id ID) {
	nextHit := b.nextHit(id)
	if at := b.Index[id]; at >= amongDead {
		b.now++
		b.add(id, nextHit, b.takeDead(at-amongDead).size)
		return
	}
	entry := b.Entry(id)
	if b.now, entry.nextHit = entry.nextHit, nextHit; nextHit == math.MaxInt64 {
		size := entry.size
		b.Sampler.Remove(id)
		b.add(id, nextHit, size)
	}
}

func (b *beladySize) Remove(id ID) {
	if at := b.Index[id]; at >= amongDead {
		b.takeDead(at - amongDead)
	} else {
		b.Take(at)
	}
}

func (b *beladySize) takeDead(at uint32) deadObject {
	taken, last := b.dead[at], b.dead[len(b.dead)-1]
	b.dead[at], b.Index[last.id] = last, amongDead|at
	b.dead = b.dead[:len(b.dead)-1]
	return taken
}

func (b *beladySize) Evict(int64) ID {
	if at, found := b.largestDeadOfSample(); found {
		return b.takeDead(at).id
	}
	highest, entries, now := container.Candidate(0), b.Entries, b.now
	for _, at := range b.EarlySample() {
		entry := &entries[at]
		highest = max(highest, container.NewCandidate(float32(max(entry.nextHit-now, 0))*entry.size, at))
	}
	return b.Take(highest.Index())
}

// largestDeadOfSample takes a cache that holds no more objects than a sample whole.
func (b *beladySize) largestDeadOfSample() (at uint32, found bool) {
	largest, cached := container.Candidate(0), len(b.dead)+len(b.Entries)
	if cached <= b.samples {
		for at, object := range b.dead {
			largest = max(largest, container.NewCandidate(object.size, uint32(at)))
		}
		return largest.Index(), len(b.dead) > 0
	}
	drawn := successes(&b.source, b.samples, float64(len(b.dead))/float64(cached))
	for range drawn {
		at := uint32(b.source.Uint64() >> 32 * uint64(len(b.dead)) >> 32)
		largest = max(largest, container.NewCandidate(b.dead[at].size, at))
	}
	return largest.Index(), drawn > 0
}
