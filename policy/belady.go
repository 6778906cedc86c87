package policy

import (
	"math"

	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// belady evicts the object whose next hit is farthest away. No policy that admits
// every object has more hits when sizes are equal. With unequal sizes it is only a
// good heuristic, and "bound" is the ceiling.
//
// Belady, "A Study of Replacement Algorithms for a Virtual-Storage Computer", 1966.
// Here:
//
//   - A next request with another size, a set or a delete is no hit. TTLs are ignored.
//   - Among objects that will never be hit, the least recently used goes.
//   - It admits every object, even one that will never be hit.
type belady struct {
	container.Ranking[struct{}]                            // objects that will be hit
	spent                       container.Queues[struct{}] // the others, which are most victims and need no heap
	nextHit                     func(ID) int64
}

func init() {
	Register(Definition{
		Name:    "belady",
		Summary: "evicts the object whose next hit is farthest away",
		Offline: true,
		New:     func(Args) Policy { return &belady{} },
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
