package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// belady evicts the object whose next hit is farthest away. No policy that admits
// every object has more hits when sizes are equal. With unequal sizes it is only a
// good heuristic, and "foo" and "bound" are the ceilings.
//
// Belady, "A Study of Replacement Algorithms for a Virtual-Storage Computer", 1966.
// Here:
//
//   - A next request with another size, a set or a delete is no hit. TTLs are ignored.
//   - Among objects that will never be hit, the least recently used goes.
//   - It admits every object, even one that will never be hit, unless bypass=1.
type belady struct {
	container.Ranking[struct{}]                            // objects that will be hit
	spent                       container.Queues[struct{}] // the others, which are most victims and need no heap
	nextHit                     func(ID) int64
}

func init() {
	Register(Definition{
		Name:    "belady",
		Summary: "evicts the object whose next hit is farthest away",
		Params:  []Param{{Name: "bypass", Summary: "1 declines an object whose next hit is farther away than its victims'", Max: 1, Whole: true}},
		Offline: true,
		New: func(args Args) Policy {
			if args["bypass"] == 1 {
				return &bypassingBelady{}
			}
			return &belady{}
		},
	})
}

func (b *belady) Reset(setup Setup) {
	b.Ranking.Reset()
	b.spent.Reset(1)
	b.nextHit = setup.NextHit
}

func (b *belady) Grow(count int) {
	b.Ranking.Grow(count)
	b.spent.Grow(count)
}

func (b *belady) Hit(id ID) {
	b.Remove(id)
	b.Insert(id, 0)
}

func (b *belady) Insert(id ID, _ int64) {
	if next := b.nextHit(id); next == math.MaxInt64 {
		b.spent.Push(0, id)
	} else {
		b.Enter(id, ^uint64(next))
	}
}

func (b *belady) Remove(id ID) {
	if b.Ranked(id) {
		b.Ranking.Remove(id)
	} else {
		b.spent.Unlink(id)
	}
}

func (b *belady) Evict(int64) ID {
	if !b.spent.Empty(0) {
		return b.spent.Pop(0)
	}
	id, _ := b.TakeLowest()
	return id
}

// A bypassingBelady declines an object that lacks room, unless objects that are wanted
// later than it can make that room. When sizes are equal, no policy at all has more hits.
// If the first 16 victims are wanted later, it looks no further.
type bypassingBelady struct {
	belady
	sizes      []int64 // of the cached objects
	free, idle int64   // idle is the size of those that will never be hit
}

func (b *bypassingBelady) Reset(setup Setup) {
	b.belady.Reset(setup)
	b.sizes, b.free, b.idle = b.sizes[:0], setup.Capacity, 0
}

func (b *bypassingBelady) Grow(count int) {
	b.belady.Grow(count)
	b.sizes = container.Grown(b.sizes, count)
}

func (b *bypassingBelady) Admit(id ID, size int64) bool {
	next := b.nextHit(id)
	if size <= b.free || next == math.MaxInt64 {
		return size <= b.free
	}
	var taken [mostVictims]ID
	victims, lacking := taken[:0], size-b.free-b.idle
	for lacking > 0 && len(victims) < mostVictims {
		victim, priority := b.Lowest()
		if priority > ^uint64(next) {
			break
		}
		if lacking -= b.sizes[victim]; lacking > 0 {
			b.TakeLowest()
			victims = append(victims, victim)
		}
	}
	for _, victim := range victims {
		b.Enter(victim, b.Priority(victim))
	}
	return lacking <= 0 || len(victims) == mostVictims
}

func (b *bypassingBelady) Hit(id ID) {
	b.Remove(id)
	b.Insert(id, b.sizes[id])
}

func (b *bypassingBelady) Insert(id ID, size int64) {
	b.belady.Insert(id, size)
	b.sizes[id] = size
	b.account(size, !b.Ranked(id))
}

func (b *bypassingBelady) Remove(id ID) {
	b.account(-b.sizes[id], !b.Ranked(id))
	b.belady.Remove(id)
}

func (b *bypassingBelady) Evict(incoming int64) ID {
	idle := !b.spent.Empty(0)
	victim := b.belady.Evict(incoming)
	b.account(-b.sizes[victim], idle)
	return victim
}

func (b *bypassingBelady) account(size int64, idle bool) {
	if b.free -= size; idle {
		b.idle += size
	}
}
