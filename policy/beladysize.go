package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// beladySize evicts, of a random sample, the object that would take up the most
// bytes × requests before its next hit. That beats [belady] on hits when sizes are
// unequal, but is no optimum: "foo" and "bound" are the ceilings.
//
// Berger, Beckmann and Harchol-Balter, "Practical Bounds on Optimal Caching with Variable
// Object Sizes", 2018, describe it. As in libCacheSim it samples 128 objects and admits
// everything, and of those that will never be hit the largest goes first.
type beladySize struct {
	container.Sampler[beladySizeEntry]
	nextHit func(ID) int64
	// now is the position in the trace. Deletes and delayed hits pass unseen, so each hit corrects it.
	now int64
}

type beladySizeEntry struct {
	nextHit int64
	size    float32
}

func init() {
	Register(Definition{
		Name:       "belady-size",
		Summary:    "evicts, of a sample, the one with the largest size × distance to its next hit",
		Params:     []Param{samplesParam(128)},
		Randomised: true,
		Offline:    true,
		New: func(args Args) Policy {
			return &beladySize{Sampler: container.NewSampler[beladySizeEntry](int(args["samples"]))}
		},
	})
}

func (b *beladySize) Reset(setup Setup) {
	b.Sampler.Reset(setup.Seed)
	b.nextHit, b.now = setup.NextHit, -1
}

func (b *beladySize) Miss(ID, int64) { b.now++ }

func (b *beladySize) Hit(id ID) {
	entry := b.Entry(id)
	if b.now++; entry.nextHit != math.MaxInt64 {
		b.now = entry.nextHit
	}
	entry.nextHit = b.nextHit(id)
}

func (b *beladySize) Insert(id ID, size int64) {
	b.Add(id, beladySizeEntry{b.nextHit(id), float32(size)})
}

func (b *beladySize) Evict(int64) ID {
	highest, entries, now := container.Candidate(0), b.Entries, b.now
	for _, at := range b.EarlySample() {
		entry := &entries[at]
		highest = max(highest, container.NewCandidate(float32(max(entry.nextHit-now, 0))*entry.size, at))
	}
	return b.Take(highest.Index())
}
