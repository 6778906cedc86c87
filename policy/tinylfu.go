package policy

import (
	"github.com/hitcurve/hitcurve/internal/prefetch"
	"github.com/hitcurve/hitcurve/policy/internal/container"
)

// tinyLFU is the filter of admit-tinylfu. When an object needs room, it asks the policy
// for victims, and admits the object only if it has more [popularity] than all of them together.
//
// Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission Policy",
// ACM Transactions on Storage 2017. A policy cannot take back an Evict, so the filter
// holds on to the victims that it spares. They stay cached and are next in line, unless
// one is hit, which returns it to the policy as if it had missed. For lru that is exactly
// the paper's rule.
type tinyLFU struct {
	wrapped
	popularity popularity
	spared     container.Segments // one list
	sizes      []int64            // of the cached objects
	free       int64
}

func newTinyLFU(inner Policy) Policy {
	return &tinyLFU{wrapped: wrap(inner), popularity: popularity{sample: 10}}
}

func (t *tinyLFU) Reset(setup Setup) {
	t.Policy.Reset(setup)
	t.spared.Reset(1, setup.Capacity)
	t.popularity.reset(setup, t.spared.Capacity)
	t.sizes, t.free = t.sizes[:0], setup.Capacity
}

func (t *tinyLFU) Grow(count int) {
	t.Policy.Grow(count)
	t.spared.Grow(count)
	t.sizes = container.Grown(t.sizes, count)
}

func (t *tinyLFU) UseHashes(all func() []uint64) {
	t.popularity.hashes = all()
	t.wrapped.UseHashes(all)
}

func (t *tinyLFU) Prefetch(ids []ID) {
	t.wrapped.Prefetch(ids)
	t.popularity.prefetch(ids)
	t.spared.Prefetch(ids)
	prefetch.Each(t.sizes, ids)
}

func (t *tinyLFU) Miss(id ID, size int64) {
	t.popularity.count(id)
	t.wrapped.Miss(id, size)
}

func (t *tinyLFU) Hit(id ID) {
	if t.popularity.count(id); !t.spared.Holds(id) {
		t.Policy.Hit(id)
		return
	}
	if t.wrapped.Miss(id, t.sizes[id]); t.wrapped.Admit(id, t.sizes[id]) {
		t.spared.Drop(id)
		t.Policy.Insert(id, t.sizes[id])
	}
}

func (t *tinyLFU) Admit(id ID, size int64) bool { return t.wins(id, size) && t.wrapped.Admit(id, size) }

func (t *tinyLFU) wins(id ID, size int64) bool {
	count := t.popularity.of(id)
	lead, lacking := count, size-t.free
	for n := 0; lacking > 0 && n < mostVictims; n++ {
		victim, found := t.spared.NthOldest(0, n)
		if !found {
			victim = t.Policy.Evict(size)
			for spared, more := victim, true; more; spared, more = t.wrapped.Shed() {
				t.spared.Add(0, spared, 1)
			}
		}
		if lead -= t.popularity.of(victim); lead <= 0 {
			return t.popularity.reprieves(count)
		}
		lacking -= t.sizes[victim]
	}
	return true
}

func (t *tinyLFU) Insert(id ID, size int64) {
	t.sizes[id], t.free = size, t.free-size
	t.popularity.enter(t.spared.Weigh(size))
	t.Policy.Insert(id, size)
}

func (t *tinyLFU) Evict(incoming int64) ID {
	if t.spared.Empty(0) {
		return t.leave(t.Policy.Evict(incoming))
	}
	return t.leave(t.spared.DropOldest(0))
}

func (t *tinyLFU) Shed() (victim ID, ok bool) {
	if victim, ok = t.wrapped.Shed(); ok {
		t.leave(victim)
	}
	return victim, ok
}

func (t *tinyLFU) Remove(id ID) {
	if t.leave(id); t.spared.Holds(id) {
		t.spared.Drop(id)
	} else {
		t.Policy.Remove(id)
	}
}

func (t *tinyLFU) leave(id ID) ID {
	t.free += t.sizes[id]
	t.popularity.leave(t.spared.Weigh(t.sizes[id]))
	return id
}
